# Sourced by the scripts that hold today's code to the releases, from the repository's root.

# The commits that were released, newest first.
releases=(3e8289c 75d98b2)

has_commit() { git cat-file -e "$1^{commit}" 2> /dev/null; }

for release in "${releases[@]}"; do
    if ! has_commit "$release" && [ "$(git rev-parse --is-shallow-repository)" = true ]; then
        git fetch --quiet --unshallow || true
    fi
    if ! has_commit "$release"; then
        echo "error: this needs the released commit $release; run it in a clone with the whole history" >&2
        exit 1
    fi
done
