"""A numba type that holds one number for each of `WIDTH` cells, as a hardware vector.

Kernels use it like a scalar and get vector instructions for certain, which the automatic
vectoriser does not promise. LLVM splits the vector to suit any processor. Nothing here checks
bounds.

An *intrinsic* is called with the types of its arguments. It returns its signature, and a function
`build` that emits the LLVM instructions.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16

Lanes = Any  # in annotations: any of FLOATS, BITS and MASK


class LanesType(types.Type):
    """`WIDTH` values of one scalar type."""

    def __init__(self, scalar: types.Type) -> None:
        self.scalar = scalar
        super().__init__(f"lanes({scalar})")


FLOATS = LanesType(types.float32)
BITS = LanesType(types.uint32)
MASK = LanesType(types.boolean)

_INDEX = ir.IntType(32)
_LLVM = {
    FLOATS: ir.VectorType(ir.FloatType(), WIDTH),
    BITS: ir.VectorType(_INDEX, WIDTH),
    MASK: ir.VectorType(ir.IntType(1), WIDTH),
}
_FUSE = ("contract",)  # allows a * b + c in one instruction, and no other rearrangement


@register_model(LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: LanesType) -> None:
        super().__init__(manager, lanes, _LLVM[lanes])


def _spread(context: Any, builder: Any, value: Any, value_type: Any, wanted: LanesType) -> Any:
    """Copy a scalar into every lane; pass lanes through."""
    if isinstance(value_type, LanesType):
        return value
    scalar = context.cast(builder, value, value_type, wanted.scalar)
    in_first_lane = builder.insert_element(ir.Constant(_LLVM[wanted], None), scalar, _INDEX(0))
    all_from_first_lane = ir.Constant(_LLVM[BITS], None)  # zeros
    return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first_lane)


def _define(
    operation: Any, instructions: dict[LanesType, Callable[..., Any]], result: Any = None
) -> None:
    """Give a binary operator its meaning for lanes, also with a scalar on either side.

    The result has the type of the operands, unless `result` is another.
    """

    def operand_type(left: Any, right: Any) -> Any:
        """The one type of lanes among the two, if the operator is defined for it."""
        kinds = {kind for kind in (left, right) if not isinstance(kind, types.Number)}
        is_defined = len(kinds) == 1 and kinds <= instructions.keys()
        return kinds.pop() if is_defined else None

    def result_type(left: Any, right: Any) -> Any:
        kind = operand_type(left, right)
        if kind is None:
            return None
        return result or kind

    @type_callable(operation)
    def _type(context: Any) -> Any:
        return result_type

    @lower_builtin(operation, LanesType, LanesType)
    @lower_builtin(operation, LanesType, types.Number)
    @lower_builtin(operation, types.Number, LanesType)
    def _lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        left, right = args
        left_type, right_type = signature.args
        kind = operand_type(left_type, right_type)
        left_lanes = _spread(context, builder, left, left_type, kind)
        right_lanes = _spread(context, builder, right, right_type, kind)
        return instructions[kind](builder, left_lanes, right_lanes)


def _comparison(symbol: str) -> Callable[..., Any]:
    """False wherever either side is NaN."""
    return lambda builder, left, right: builder.fcmp_ordered(symbol, left, right)


_Builder = ir.IRBuilder
for _operation in (operator.add, operator.iadd):
    _define(_operation, {FLOATS: partial(_Builder.fadd, flags=_FUSE), BITS: _Builder.add})
for _operation in (operator.sub, operator.isub):
    _define(_operation, {FLOATS: partial(_Builder.fsub, flags=_FUSE), BITS: _Builder.sub})
for _operation in (operator.mul, operator.imul):
    _define(_operation, {FLOATS: partial(_Builder.fmul, flags=_FUSE)})
_define(operator.truediv, {FLOATS: _Builder.fdiv})
_define(operator.and_, {BITS: _Builder.and_, MASK: _Builder.and_})
_define(operator.or_, {BITS: _Builder.or_, MASK: _Builder.or_})
_define(operator.xor, {BITS: _Builder.xor})
_define(operator.lshift, {BITS: _Builder.shl})
_define(operator.rshift, {BITS: _Builder.lshr})
_define(operator.lt, {FLOATS: _comparison("<")}, result=MASK)
_define(operator.gt, {FLOATS: _comparison(">")}, result=MASK)
_define(operator.eq, {FLOATS: _comparison("==")}, result=MASK)


def _unary(argument: LanesType, result: Any, instruction: Callable[..., Any]) -> Any:
    """An intrinsic of one argument, from the two types and `instruction(builder, x)`."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return instruction(builder, *args)

    def function(typing: Any, x: Any) -> Any:
        return (result(x), build) if x == argument else None

    return intrinsic(function)


def _conversion(argument: LanesType, result: LanesType, cast: Callable[..., Any]) -> Any:
    return _unary(argument, result, lambda builder, x: cast(builder, x, _LLVM[result]))


def _llvm_function(name: str) -> Callable[..., Any]:
    def build(builder: Any, x: Any) -> Any:
        kind = ir.FunctionType(x.type, [x.type])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32")
        return builder.call(function, [x])

    return build


def _add_lanes(builder: Any, x: Any) -> Any:
    """Add the two halves, and then the halves of those, until each lane holds the total."""
    half = WIDTH // 2
    while half:
        swapped = ir.Constant(_LLVM[BITS], [lane ^ half for lane in range(WIDTH)])
        x = builder.fadd(x, builder.shuffle_vector(x, x, swapped))
        half //= 2
    return builder.fpext(builder.extract_element(x, _INDEX(0)), ir.DoubleType())


sqrt = _unary(FLOATS, FLOATS, _llvm_function("sqrt"))
absolute = _unary(FLOATS, FLOATS, _llvm_function("fabs"))
nearest = _unary(FLOATS, FLOATS, _llvm_function("rint"))
total = _unary(FLOATS, types.float64, _add_lanes)
# The same bits, read as the other type.
bits_of = _conversion(FLOATS, BITS, _Builder.bitcast)
from_bits = _conversion(BITS, FLOATS, _Builder.bitcast)
# The same whole number, with the bits as a signed integer.
to_signed = _conversion(FLOATS, BITS, _Builder.fptosi)
from_signed = _conversion(BITS, FLOATS, _Builder.sitofp)


def _intrinsic(function: Callable[..., Any]) -> Any:
    """numba's decorator, typed so that mypy does not hold callers to the `typing` argument."""
    return intrinsic(function)


@_intrinsic
def splat(typing: Any, value: Any) -> Any:
    """The same number in every lane."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(context, builder, args[0], signature.args[0], FLOATS)

    return FLOATS(value), build


@_intrinsic
def where(typing: Any, mask: Any, yes: Any, no: Any) -> Any:
    """`yes` in the lanes where the mask holds, `no` in the others."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        condition, if_true, if_false = args
        true_lanes = _spread(context, builder, if_true, yes, FLOATS)
        false_lanes = _spread(context, builder, if_false, no, FLOATS)
        return builder.select(condition, true_lanes, false_lanes)

    return FLOATS(mask, yes, no), build


def _address(context: Any, builder: Any, array_type: Any, array: Any, *index: Any) -> Any:
    view = context.make_array(array_type)(context, builder, array)
    return cgutils.get_item_pointer(context, builder, array_type, view, index)


def _build_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, *index = args
    address = _address(context, builder, signature.args[0], array, *index)
    pointer = builder.bitcast(address, _LLVM[signature.return_type].as_pointer())
    return builder.load(pointer, align=4)


def _build_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array, *index, value = args
    address = _address(context, builder, signature.args[0], array, *index)
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=4)
    return context.get_dummy_value()


@_intrinsic
def load(typing: Any, array: Any, first: Any) -> Any:
    """array[first : first + WIDTH] of a contiguous float32 or uint32 array."""
    return LanesType(array.dtype)(array, types.intp), _build_load


@_intrinsic
def load_row(typing: Any, array: Any, row: Any, first: Any) -> Any:
    """array[row, first : first + WIDTH] of a C-ordered matrix."""
    return LanesType(array.dtype)(array, types.intp, types.intp), _build_load


@_intrinsic
def store(typing: Any, array: Any, first: Any, value: Any) -> Any:
    """The reverse of `load`."""
    return types.none(array, types.intp, LanesType(array.dtype)), _build_store


@_intrinsic
def store_row(typing: Any, array: Any, row: Any, first: Any, value: Any) -> Any:
    """The reverse of `load_row`."""
    return types.none(array, types.intp, types.intp, LanesType(array.dtype)), _build_store


@_intrinsic
def gather(typing: Any, array: Any, row: Any, table: Any, entry: Any) -> Any:
    """array[row, table[entry]], where `table` is uint32 with `WIDTH` columns."""

    def build(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array_value, row_value, table_value, entry_value = args
        word = context.get_value_type(types.intp)
        result = ir.Constant(_LLVM[FLOATS], None)
        for lane in range(WIDTH):
            in_table = _address(context, builder, table, table_value, entry_value, word(lane))
            column = builder.zext(builder.load(in_table), word)
            in_array = _address(context, builder, array, array_value, row_value, column)
            result = builder.insert_element(result, builder.load(in_array), _INDEX(lane))
        return result

    return FLOATS(array, types.intp, table, types.intp), build
