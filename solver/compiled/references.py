"""Named tuples that kernels hand to each other as one pointer.

Numba passes a tuple member by member, and an array as seven numbers or more. So a call with a tuple
of twenty arrays copies 160 arguments, which is slow to run and slower to compile.
"""

from typing import Any, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Class = TypeVar("Class", bound=type)


class _Reference(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, fields: tuple[str, ...], members: list[Any]) -> None:
        self.fields, self.target = fields, types.BaseTuple.from_types(members)
        super().__init__(f"&{name}{fields}{self.target}")


def by_reference(named_tuple: Class) -> Class:
    """Kernels can read the members of such a tuple, and pass it on. They cannot make, unpack or
    return one, since it lives only as long as the call from Python."""

    def type_of(value: Any, context: Any) -> _Reference:
        members = [typeof_impl(member, context) for member in value]
        return _Reference(named_tuple.__name__, value._fields, members)

    typeof_impl.register(named_tuple)(type_of)
    return named_tuple


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        target = manager.lookup(reference.target).get_value_type()
        super().__init__(manager, reference, target.as_pointer())


@unbox(_Reference)
def _from_python(reference: _Reference, value: Any, call: Any) -> Any:
    """The members are kept on the stack of the call from Python."""
    members = call.unbox(reference.target, value)
    pointer = cgutils.alloca_once(call.builder, members.value.type, zfill=True)
    call.builder.store(members.value, pointer)

    def release() -> None:
        if members.cleanup:
            members.cleanup()
        if call.context.enable_nrt:
            call.context.nrt.decref(call.builder, reference.target, members.value)

    return NativeValue(pointer, is_error=members.is_error, cleanup=release)


@infer_getattr
class _MemberTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.target[reference.fields.index(name)] if name in reference.fields else None


@lower_getattr_generic(_Reference)
def _member(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    position = reference.fields.index(name)
    member = builder.load(cgutils.gep_inbounds(builder, pointer, 0, position))
    # No write to an array changes the tuple. Knowing that, LLVM can read it once before a loop.
    member.set_metadata("invariant.load", ir.Module.add_metadata(builder.module, []))
    return impl_ret_borrowed(context, builder, reference.target[position], member)
