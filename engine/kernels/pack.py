"""A pack of doubles that kernels compute with as if it were one number, and the masks that its comparisons give.

Packs are LLVM's generic vectors, which become whatever SIMD instructions the machine has. Every lane goes through the
same instructions, so a result never depends on the lane. A plain number stands for a pack of copies.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

Pack: TypeAlias = Any
Mask: TypeAlias = Any

WIDTH = 4


class _Lanes(types.Type):
    """A pack, or a mask, whose lanes have all their bits set or none."""


_PACK, _MASK = _Lanes("Pack"), _Lanes("Mask")
_DOUBLES, _WORDS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(64), WIDTH)
register_model(_Lanes)(
    lambda manager, kind: models.PrimitiveModel(manager, kind, _DOUBLES if kind == _PACK else _WORDS)
)


def _vector(context: Any, builder: Any, kind: types.Type, value: Any) -> Any:
    if isinstance(kind, _Lanes):
        return value
    first = builder.insert_element(
        _DOUBLES(None), context.cast(builder, value, kind, types.float64), cgutils.int32_t(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *(_vector(context, builder, *pair) for pair in zip(signature.args, values, strict=True)))

    return lower


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(vectors))
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64"), vectors)

    return emit


def _compare(symbol: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        mask = builder.bitcast(builder.sext(builder.fcmp_ordered(symbol, a, b), _WORDS), _DOUBLES)
        # The fence costs nothing. Without it LLVM narrows each mask and widens it again, which doubles the work.
        return builder.bitcast(_llvm("arithmetic.fence")(builder, mask), _WORDS)

    return emit


def _is_set(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, _WORDS(None))


def _choose(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.fcmp_ordered(symbol, a, b), a, b)


def _unary(function: Callable[..., Any], kind: _Lanes, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a: kind if a == kind else None)
    lower_builtin(function, kind)(_lanewise(emit))


def _binary(function: Callable[..., Any], kind: _Lanes, result: _Lanes, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: result if kind in (a, b) else None)
    for operands in ((kind, kind), (kind, types.Number), (types.Number, kind)):
        lower_builtin(function, *operands)(_lanewise(emit))


_unary(operator.neg, _PACK, ir.IRBuilder.fneg)
_unary(abs, _PACK, _llvm("fabs"))
_unary(operator.invert, _MASK, ir.IRBuilder.not_)
_binary(operator.add, _PACK, _PACK, ir.IRBuilder.fadd)
_binary(operator.sub, _PACK, _PACK, ir.IRBuilder.fsub)
_binary(operator.mul, _PACK, _PACK, ir.IRBuilder.fmul)
_binary(operator.truediv, _PACK, _PACK, ir.IRBuilder.fdiv)
_binary(operator.lt, _PACK, _MASK, _compare("<"))
_binary(operator.le, _PACK, _MASK, _compare("<="))
_binary(operator.eq, _PACK, _MASK, _compare("=="))
_binary(operator.ge, _PACK, _MASK, _compare(">="))
_binary(operator.gt, _PACK, _MASK, _compare(">"))
_binary(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)
_binary(operator.or_, _MASK, _MASK, ir.IRBuilder.or_)
_binary(operator.xor, _MASK, _MASK, ir.IRBuilder.xor)


@intrinsic
def copies(_: Any, number: Any) -> Pack:
    return _PACK(number), _lanewise(lambda _, vector: vector)


@intrinsic
def where(_: Any, mask: Mask, chosen: Pack, otherwise: Pack) -> Pack:
    def emit(builder: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
        return builder.select(_is_set(builder, mask), chosen, otherwise)

    return _PACK(_MASK, chosen, otherwise), _lanewise(emit)


@intrinsic
def only(_: Any, mask: Mask, a: Pack) -> Pack:
    """`a` where the mask is set, and 0 elsewhere."""

    def emit(builder: Any, mask: Any, a: Any) -> Any:
        return builder.bitcast(builder.and_(mask, builder.bitcast(a, _WORDS)), _DOUBLES)

    return _PACK(_MASK, a), _lanewise(emit)


@intrinsic
def fma(_: Any, a: Pack, b: Pack, c: Pack) -> Pack:
    """a·b + c, in one instruction on machines that have it."""
    return _PACK(a, b, c), _lanewise(_llvm("fmuladd"))


@intrinsic
def least(_: Any, a: Pack, b: Pack) -> Pack:
    return _PACK(a, b), _lanewise(_choose("<"))


@intrinsic
def most(_: Any, a: Pack, b: Pack) -> Pack:
    return _PACK(a, b), _lanewise(_choose(">"))


@intrinsic
def flipped(_: Any, a: Pack, sign: Pack) -> Pack:
    """−a where `sign` is negative or −0, and a elsewhere."""

    def emit(builder: Any, a: Any, sign: Any) -> Any:
        sign_bit = builder.and_(builder.bitcast(sign, _WORDS), _WORDS([1 << 63] * WIDTH))
        return builder.bitcast(builder.xor(builder.bitcast(a, _WORDS), sign_bit), _DOUBLES)

    return _PACK(a, sign), _lanewise(emit)


@intrinsic
def sqrt(_: Any, a: Pack) -> Pack:
    return _PACK(a), _lanewise(_llvm("sqrt"))


@intrinsic
def ceil(_: Any, a: Pack) -> Pack:
    return _PACK(a), _lanewise(_llvm("ceil"))


@intrinsic
def rint(_: Any, a: Pack) -> Pack:
    return _PACK(a), _lanewise(_llvm("rint"))


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _DOUBLES.as_pointer())


@intrinsic
def load(_: Any, array: Any, first: Any) -> Pack:
    """The WIDTH doubles of a flat array from index `first` on."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=8)

    return _PACK(array, types.intp), lower


@intrinsic
def store(_: Any, array: Any, first: Any, pack: Pack) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=8)

    return types.none(array, types.intp, _PACK), lower


@intrinsic
def bits(_: Any, mask: Mask) -> Any:
    """A whole number whose bit n is lane n of the mask."""

    def emit(builder: Any, vector: Any) -> Any:
        return builder.zext(builder.bitcast(_is_set(builder, vector), ir.IntType(WIDTH)), ir.IntType(64))

    return types.int64(mask), _lanewise(emit)


@intrinsic
def lowest_bit(_: Any, number: Any) -> Any:
    """The place of the lowest bit that is set. It is unsigned, so numba indexes with it without a test."""
    return types.uint8(types.int64), lambda _, builder, __, values: builder.trunc(
        builder.cttz(values[0], cgutils.true_bit), cgutils.int8_t
    )
