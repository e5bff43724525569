//! Compile-fail tests of what an actor cannot do. The first block compiles and the others share
//! its frame, so each fails only by its one forbidden line.
//!
//! ```
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context, bar: Bar, fill: Fill, record: Record) {
//!     let _ = (Event::Bar(bar), Event::Fill(fill), record.seq, ctx.date(), ctx.equity());
//!     ctx.order(1_000.0);
//! }
//! ```
//!
//! It cannot reach the feed, or any later bar:
//!
//! ```compile_fail,E0599
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context) { ctx.feed(); }
//! ```
//! ```compile_fail,E0277
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context) { let _: &mut dyn Feed = ctx; }
//! ```
//!
//! It cannot emit a bar or a fill, or reach the queue that carries its answers:
//!
//! ```compile_fail,E0599
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context, bar: Bar) { ctx.emit(Event::Bar(bar)); }
//! ```
//! ```compile_fail,E0616
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context) { let _ = &ctx.outbox; }
//! ```
//!
//! It cannot make a fill or a stamp, or name a price:
//!
//! ```compile_fail,E0639
//! # use spreadline_engine::*;
//! fn act(fill: Fill) { let _ = Fill { commission: 0.0, ..fill }; }
//! ```
//! ```compile_fail,E0639
//! # use spreadline_engine::*;
//! fn act(record: Record) { let _ = Record { seq: 0, ..record }; }
//! ```
//! ```compile_fail,E0061
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context, bar: Bar) { ctx.order(1_000.0, bar.close); }
//! ```
//!
//! It cannot move the date or touch the books:
//!
//! ```compile_fail,E0616
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context, bar: Bar) { ctx.now = bar.stamp(); }
//! ```
//! ```compile_fail,E0594
//! # use spreadline_engine::*;
//! fn act(ctx: &mut Context) { ctx.position().unwrap().shares.y = 1e6; }
//! ```
