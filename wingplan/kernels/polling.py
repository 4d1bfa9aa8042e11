"""Letting a long kernel ask whether its work has been given up."""

import ctypes
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wingplan.interrupts import kernel_checkpoint


class Poll:
    """Owns the C function at `address`, which one thread at a time may give to `call_poll`."""

    def __init__(self) -> None:
        self._function = ctypes.CFUNCTYPE(ctypes.c_int64)(kernel_checkpoint())
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value


def _call_poll(_typing: Any, address: Any) -> Any:
    """Not 0 if the kernel should end. It takes the interpreter's lock, so call it seldom."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        function = ir.FunctionType(ir.IntType(64), [])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), [])

    return types.int64(types.int64), generate


call_poll = intrinsic(_call_poll)
