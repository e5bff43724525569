//! Damaged Parquet and feather files are read or refused, with no panic and in little memory.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{assert_refused, try_read};

/// The Parquet and feather fixtures, in the order of their names.
fn fixtures() -> Vec<Vec<u8>> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/feeds/files/containers");
    let mut paths: Vec<_> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| {
        path.extension().is_some_and(|it| it == "parquet" || it == "feather" || it == "arrow")
    });
    paths.sort();
    paths.iter().map(|path| std::fs::read(path).unwrap()).collect()
}

/// A number as Parquet stores it, in seven bits a byte.
fn varint(mut number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    bytes
}

fn overwrite(file: &mut [u8], at: usize, bytes: &[u8]) {
    for (old, new) in file[at..].iter_mut().zip(bytes) {
        *old = *new;
    }
}

fn damage(file: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    let at = random.random_range(0..file.len());
    let huge = 1_u64 << random.random_range(24..63);
    match random.random_range(0..7) {
        0 => file.truncate(at),
        1 => file[at] ^= 1 << random.random_range(0..8),
        2 => file[at] = random.random(),
        3 => overwrite(file, at / 8 * 8, &huge.to_le_bytes()),
        4 => overwrite(file, at / 4 * 4, &i32::MAX.to_le_bytes()),
        5 => overwrite(file, at, &varint(huge)),
        // A Parquet footer is found from the end, so it survives a longer number if its length does.
        _ => {
            let number = varint(huge);
            let tail = file.len() - 8;
            let footer = u32::from_le_bytes(file[tail..tail + 4].try_into().unwrap());
            if (tail.saturating_sub(footer as usize)..tail).contains(&at) {
                let longer = footer.wrapping_add(number.len() as u32 - 1);
                overwrite(file, tail, &longer.to_le_bytes());
            }
            file.splice(at..=at, number);
        }
    }
}

/// Runs `body` alone in a process with 1 GB of address space, where a larger allocation aborts, and
/// checks how much memory it touched. `test` is the name of the test that calls this.
#[cfg(target_os = "linux")]
fn in_little_memory(test: &str, body: fn()) {
    const IS_CAPPED: &str = "SPREADLINE_TEST_IS_CAPPED";
    if std::env::var_os(IS_CAPPED).is_some() {
        body();
        let status = std::fs::read_to_string("/proc/self/status").unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        let kilobytes: u64 = peak.trim_end_matches("kB").trim().parse().unwrap();
        assert!(kilobytes < 200_000, "the peak was {kilobytes} kB");
        return;
    }
    let output = std::process::Command::new("sh")
        .args(["-c", r#"ulimit -v 1000000; exec "$@""#, "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", &format!("files::damage::{test}")])
        .envs([(IS_CAPPED, "1"), ("MALLOC_ARENA_MAX", "1"), ("RAYON_NUM_THREADS", "2")])
        .output()
        .unwrap();
    let printed = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
}

#[cfg(not(target_os = "linux"))]
fn in_little_memory(_test: &str, body: fn()) {
    body();
}

/// Set `DAMAGE_ROUNDS` to try harder.
#[test]
fn random_damage() {
    in_little_memory("random_damage", || {
        let rounds = std::env::var("DAMAGE_ROUNDS").map_or(150, |text| text.parse().unwrap());
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let fixtures = fixtures();
        assert!(fixtures.len() >= 17);
        for fixture in fixtures {
            let mut refused = 0;
            for _ in 0..rounds {
                let mut file = fixture.clone();
                damage(&mut file, &mut random);
                refused += usize::from(try_read(file, "").is_err());
            }
            assert!(refused > rounds / 5, "only {refused} were refused");
        }
    });
}

/// A Parquet file with one column of text, `x`, and one row group of `rows` that holds `pages`.
fn parquet_file(rows: u64, codec: u8, pages: &[u8]) -> Vec<u8> {
    let rows = varint(rows * 2);
    let footer = [
        &b"\x15\x02\x19\x2c\x48\x01r\x15\x02\0\x15\x0c\x25\0\x18\x01x\0\x16"[..],
        &rows,
        b"\x19\x1c\x19\x1c\x26\x08\x1c\x15\x0c\x19\x15\0\x19\x18\x01x\x15",
        &[codec * 2],
        b"\x16\x02\x16\x02\x16\x02\x26\x08\0\0\x16\x02\x16",
        &rows,
        b"\0\0",
    ];
    with_footer(pages, &footer.concat())
}

fn with_footer(pages: &[u8], footer: &[u8]) -> Vec<u8> {
    [b"PAR1", pages, footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat()
}

/// A page of one value, which states that `body` unpacks to `size` bytes.
fn data_page(encoding: u8, size: u64, body: &[u8]) -> Vec<u8> {
    let sizes = [&b"\x15\0\x15"[..], &varint(size * 2), b"\x15", &varint(body.len() as u64 * 2)];
    [&sizes.concat(), &b"\x2c\x15\x02\x15"[..], &[encoding * 2], b"\x15\x06\x15\x06\0\0", body]
        .concat()
}

#[test]
fn absurd_sizes() {
    in_little_memory("absurd_sizes", || {
        const PLAIN: u8 = 0;
        const LENGTHS: u8 = 6;
        const PREFIXES: u8 = 7;
        const UNPACKED: u8 = 0;
        const SNAPPY: u8 = 1;
        const GZIP: u8 = 2;
        let too_large = ["unpacks to more than the limit"];
        let damaged = ["the Parquet file is damaged"];
        let is_decoded = |file: Vec<u8>| {
            !try_read(file, "").unwrap_err().to_string().contains("the Parquet file is damaged")
        };

        let page = data_page(PLAIN, 5, b"\x01\0\0\0a");
        assert!(is_decoded(parquet_file(1, UNPACKED, &page)));
        assert_refused(parquet_file(1 << 40, UNPACKED, &page), &too_large);
        assert_refused(parquet_file(1, SNAPPY, &data_page(PLAIN, 2_000_000_000, b"a")), &too_large);

        // A gigabyte of gzip data, in a page that states four bytes.
        let zeros = super::gzip(&vec![0; 1 << 20]).repeat(1000);
        assert!(is_decoded(parquet_file(1, GZIP, &data_page(PLAIN, 4, &zeros))));

        let entries = varint(2 * 2_000_000_000);
        let dictionary = [b"\x15\x04\x15\x08\x15\x08\x4c\x15", &*entries, b"\x15\0\0\0\0\0\0\0"];
        assert_refused(parquet_file(1, UNPACKED, &[dictionary.concat(), page].concat()), &damaged);

        let lengths = |count: u64| [b"\x80\x01\x04", &*varint(count), b"\0"].concat();
        let texts = |encoding, lists: &[Vec<u8>]| {
            parquet_file(1, UNPACKED, &data_page(encoding, 0, &lists.concat()))
        };
        assert!(is_decoded(texts(PREFIXES, &[lengths(1), lengths(1)])));
        assert_refused(texts(LENGTHS, &[lengths(1 << 40)]), &damaged);
        assert_refused(texts(PREFIXES, &[lengths(1 << 40), lengths(1)]), &damaged);
        assert_refused(texts(PREFIXES, &[lengths(1), lengths(1 << 40)]), &damaged);

        // Each of these groups is the only child of the one before.
        let groups = b"\x35\0\x18\x01g\x15\x02\0".repeat(100_000);
        let footer = [b"\x15\x02\x19\xfc", &*varint(100_000), &groups, b"\0"].concat();
        assert_refused(with_footer(b"", &footer), &damaged);

        // A packed buffer of a feather file has its full size before LZ4's mark.
        let mut feather = include_bytes!("containers/lz4.feather").to_vec();
        let mark = feather.windows(4).position(|it| it == b"\x04\x22\x4d\x18").unwrap();
        overwrite(&mut feather, mark - 8, &(1_u64 << 40).to_le_bytes());
        assert_refused(feather, &too_large);
    });
}
