import gc

from .runtime.worker import ALLOCATIONS_BETWEEN_COLLECTIONS, warm_up


def main() -> None:
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    warm_up()  # The worker loads its solvers while this process loads the commands and the model.
    from .cli import run

    run()


if __name__ == "__main__":
    main()
