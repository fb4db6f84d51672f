"""The one way kernels are compiled, and the machine instructions they share."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, register_jitable

from catclust.runtime.kernel_cache import cached_kernel

Function = TypeVar("Function", bound=Callable[..., Any])

LANES = 8
"""Tables given to `sum_rows` and `add_to_rows` are a multiple of this many float64 wide."""

_SHIFT, _TERMS = 1.5 * 2**52, 13
_LOG_2 = (0.693145751953125, 1.4286068203094173e-06)  # in two parts, of which the first multiplies exactly


def kernel(function: Function) -> Function:
    """Compile `function` on first use and cache it on disk.

    Kernels are serial and release the GIL; `catclust.runtime.parallel` runs them side by side. Numba's own
    thread pool is never started, so the caller's thread settings stay as they are and forking is safe.
    """
    # Nothing calls a kernel through a C pointer, and that wrapper is a sixth of the time to compile.
    return cast(Function, cached_kernel(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True))


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it. It needs no entry from Python, which saves time."""
    return cast(Function, register_jitable(error_model="numpy", no_cfunc_wrapper=True)(function))


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    """The number of set bits of a uint64, as an int64. For use inside kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


@intrinsic
def equal_bits(typing_context: Any, values: Any, word: Any, byte: Any) -> Any:
    """One bit for each of the bytes ``values[64 * word :][:64]``: whether it is `byte`. For kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        run = ir.VectorType(ir.IntType(8), 64)
        held = builder.load(builder.gep(builder.bitcast(data, run.as_pointer()), [arguments[1]]), align=1)
        first = builder.insert_element(ir.Constant(run, None), arguments[2], cgutils.int32_t(0))
        wanted = builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(cgutils.int32_t, 64), None))
        return builder.bitcast(builder.icmp_unsigned("==", held, wanted), ir.IntType(64))

    held = types.Array(types.uint8, 1, "C", readonly=not values.mutable)
    return types.uint64(held, types.intp, types.uint8), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Start loading ``array[index]`` into the second-level cache. For use inside kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address, word = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t), cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, word, word, word])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [address, word(0), word(2), word(1)])
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


@intrinsic
def exponential(typing_context: Any, x: Any) -> Any:
    """``math.exp(x)`` to within rounding, for x from -700 to 700, in a form that vectorises. For kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        number, word = ir.DoubleType(), ir.IntType(64)
        # x = n log 2 + rest. The shift rounds n to a whole number, which it leaves in the lowest bits.
        shifted = builder.fadd(builder.fmul(arguments[0], number(1 / math.log(2))), number(_SHIFT))
        n, rest = builder.fsub(shifted, number(_SHIFT)), arguments[0]
        for part in _LOG_2:
            rest = builder.fsub(rest, builder.fmul(n, number(part)))
        series = number(1 / math.factorial(_TERMS))
        for power in reversed(range(_TERMS)):
            series = builder.fadd(builder.fmul(series, rest), number(1 / math.factorial(power)))
        exponent = builder.shl(builder.bitcast(shifted, word), word(52))
        return builder.bitcast(builder.add(builder.bitcast(series, word), exponent), number)

    return types.float64(types.float64), generate


def lane_width(n_values: int) -> int:
    """The narrowest table width that holds `n_values` per row."""
    return -(-n_values // LANES) * LANES


# Every model that scores a row by one table look-up per column spends its time in the loops below. With
# a handful of classes LLVM leaves them scalar, so they are written with vector instructions.

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def _table_signature(indices: Any, values: Any) -> Any:
    held = types.float64[::1] if values.ndim == 1 else types.float64[:, ::1]
    return types.void(types.float64[:, ::1], indices.dtype[:, ::1], types.intp, held)


class _Lanes:
    """Addresses within the arguments of `sum_rows` and `add_to_rows`."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.builder = builder
        self.table, indices, self.values = (
            context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 1, 3)
        )
        self.width = builder.extract_value(self.table.shape, 1)
        self.n_indices = builder.extract_value(indices.shape, 1)
        self.indices = builder.gep(indices.data, [builder.mul(arguments[2], self.n_indices)])
        self.values_row = arguments[2] if signature.args[3].ndim == 2 else self.width.type(0)

    def blocks(self) -> Any:
        return cgutils.for_range_slice(self.builder, self.width.type(0), self.width, self.width.type(LANES))

    def in_values(self, block: Any) -> Any:
        builder = self.builder
        start = builder.add(builder.mul(self.values_row, self.width), block)
        return builder.bitcast(builder.gep(self.values.data, [start]), _VECTOR.as_pointer())

    def in_table(self, position: Any, block: Any) -> Any:
        builder = self.builder
        index = builder.zext(builder.load(builder.gep(self.indices, [position])), self.width.type)
        start = builder.add(builder.mul(index, self.width), block)
        return builder.bitcast(builder.gep(self.table.data, [start]), _VECTOR.as_pointer())


@intrinsic
def sum_rows(typing_context: Any, table: Any, indices: Any, row: Any, values: Any) -> Any:
    """``values[:] = table[indices[row]].sum(axis=0)``, added in index order. For use inside kernels.

    If `values` has rows, the sum is added to ``values[row]``.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _Lanes(context, builder, signature, arguments)
        total = cgutils.alloca_once(builder, _VECTOR)
        with lanes.blocks() as (block, _):
            zeros = ir.Constant(_VECTOR, [0.0] * LANES)
            builder.store(builder.load(lanes.in_values(block), align=8) if values.ndim == 2 else zeros, total)
            with cgutils.for_range(builder, lanes.n_indices) as loop:
                term = builder.load(lanes.in_table(loop.index, block), align=8)
                builder.store(builder.fadd(builder.load(total), term), total)
            builder.store(builder.load(total), lanes.in_values(block), align=8)
        return context.get_dummy_value()

    return _table_signature(indices, values), generate


@intrinsic
def add_to_rows(typing_context: Any, table: Any, indices: Any, row: Any, values: Any) -> Any:
    """``for index in indices[row]: table[index] += values``, or ``values[row]``. For use inside kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _Lanes(context, builder, signature, arguments)
        with lanes.blocks() as (block, _):
            term = builder.load(lanes.in_values(block), align=8)
            with cgutils.for_range(builder, lanes.n_indices) as loop:
                target = lanes.in_table(loop.index, block)
                builder.store(builder.fadd(builder.load(target, align=8), term), target, align=8)
        return context.get_dummy_value()

    return _table_signature(indices, values), generate


@intrinsic
def add_row(typing_context: Any, target: Any, row: Any, source: Any, source_row: Any) -> Any:
    """``target[row] += source[source_row]``, for two tables of one width. For use inside kernels."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        tables = [context.make_array(signature.args[i])(context, builder, arguments[i]) for i in (0, 2)]
        width = builder.extract_value(tables[0].shape, 1)

        def add(block: Any) -> None:
            own, other = (
                builder.bitcast(
                    builder.gep(table.data, [builder.add(builder.mul(index, width), block)]),
                    _VECTOR.as_pointer(),
                )
                for table, index in zip(tables, arguments[1::2], strict=True)
            )
            builder.store(
                builder.fadd(builder.load(own, align=8), builder.load(other, align=8)), own, align=8
            )

        add(width.type(0))  # most models have no more classes than this
        with cgutils.for_range_slice(builder, width.type(LANES), width, width.type(LANES)) as (block, _):
            add(block)
        return context.get_dummy_value()

    table = types.float64[:, ::1]
    return types.void(table, types.intp, table, types.intp), generate
