"""The process behind the `reldsl` command."""

import gc


def run() -> None:
    # What has been imported lives to the end, and so does the model: neither is worth the collector's visits,
    # the last of which, at exit, takes as long as checking a small model.
    gc.set_threshold(10_000, 10, 100)
    from reldsl.cli import main

    try:
        main(prog_name="reldsl")
    finally:
        gc.freeze()


if __name__ == "__main__":
    run()
