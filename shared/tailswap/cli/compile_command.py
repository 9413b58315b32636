"""`tailswap compile`."""


def command() -> None:
    """Compile every method for this machine now, so that no plan has to wait for it."""
    from tailswap.aircraft.methods import METHODS
    from tailswap.aircraft.warming import warm_up_method
    from tailswap.recovery.solver import compile_all

    print(
        "Compiling the default methods for aircraft, crews and passengers. At first, this takes minutes.",
        flush=True,
    )
    compile_all()
    for method in METHODS:
        print(f"Compiling the method {method}.", flush=True)
        warm_up_method(method)
    print("Every method is compiled.")
