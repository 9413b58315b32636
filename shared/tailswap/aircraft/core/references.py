"""Passing a named tuple of arrays by its address.

numba passes a tuple by value: seven words for each array, at every call that is not inlined. For
kernels as small as the moves, that copying takes longer than their work.
"""

from typing import Any

from numba import types
from numba.core import cgutils, imputils
from numba.core.typing import templates
from numba.extending import intrinsic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target})")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[Any]]:
        return "reference", (self.target,)


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@templates.infer_getattr
class _FieldTypes(templates.AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


@imputils.lower_getattr_generic(_Reference)
def _field(context: Any, builder: Any, kind: _Reference, address: Any, name: str) -> Any:
    place = kind.target.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, address, 0, place))
    return imputils.impl_ret_borrowed(context, builder, kind.target[place], value)


def _by_reference(typing: Any, fields: Any) -> Any:
    return _Reference(fields)(fields), lambda _, builder, __, given: cgutils.alloca_once_value(
        builder, *given
    )


def _by_value(typing: Any, reference: Any) -> Any:
    return reference.target(reference), lambda _, builder, __, given: builder.load(*given)


by_reference: Any = intrinsic(_by_reference)
"""In a kernel: a stand-in for one of its arguments, with the same fields. It must not outlive the call."""
by_value: Any = intrinsic(_by_value)
"""In a kernel that counts no references: the tuple again, for the aircraft's kernels."""
