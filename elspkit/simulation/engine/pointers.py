"""How the kernel calls a policy: through the address of its machine code.

One compiled kernel thus serves every policy. Numba can pass functions as arguments too, but looks
their addresses up in Python at each call. That took a fifth of the time, all of it under the GIL.
"""

from typing import Any

from numba.extending import intrinsic, overload


def address_of(function: Any) -> int:
    """Where the machine code of a function with one compiled signature begins."""
    (compiled,) = function.overloads.values()
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def caller(signature: Any) -> Any:
    """A function that calls a policy: given as itself in Python, and by address when compiled."""

    def call(function: Any, items: Any, machine: Any, values: Any) -> Any:
        return function(items, machine, values)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        """The LLVM instructions that call the address, as Numba calls any compiled function."""
        convention, types = context.call_conv, (signature.return_type, signature.args)
        pointer = builder.inttoptr(arguments[0], convention.get_function_type(*types).as_pointer())
        status, answer = convention.call_function(builder, pointer, *types, arguments[1:])
        with builder.if_then(status.is_error, likely=False):  # The policy raised an exception.
            convention.return_status_propagate(builder, status)
        return answer

    def typed(_: Any, function: Any, items: Any, machine: Any, values: Any) -> Any:
        return signature.return_type(function, *signature.args), emit

    call_address: Any = intrinsic(typed)

    def compiled_call(function: Any, items: Any, machine: Any, values: Any) -> Any:
        return call_address(function, items, machine, values)

    overload(call, inline="always", strict=False)(
        lambda function, items, machine, values: compiled_call
    )
    return call
