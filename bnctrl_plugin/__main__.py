from .runtime.worker import warm_up


def main() -> None:
    warm_up()  # The worker loads its solvers while this process loads the commands and the model.
    from .cli import run

    run()


if __name__ == "__main__":
    main()
