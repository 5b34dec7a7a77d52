//! Euler macros.

use crate::machine::{Machine, Value};
use cellwright_core::{Error, Result};
use cellwright_numerics::Aabb;

operators! {
    "newmacro beginmacro" "→" "Ends the open macro, and starts another." => |m| {
        m.brep.new_macro();
        Ok(())
    };
    "endmacro" "→ M" "Ends the open macro. The next edit starts another." => |m| {
        let id = m.brep.end_macro();
        m.give(id)
    };
    "currentmacro" "→ M" "The open macro." => |m| {
        let id = m.brep.current_macro();
        m.give(id)
    };
    "setdetail" "level:I →" "Ends the open macro, and gives all later ones a level for `--detail`."
    => |m| m.count().map(|level| m.brep.set_detail(level.try_into().unwrap_or(u32::MAX)));
    "getdetail" "→ I" "That level; 0 at first." => |m| m.give(m.brep.detail());
    "undomacro" "M →" "Undoes a macro, and first all that depend on it."
    => |m| take_macro(m).map(|id| m.brep.undo(id));
    "redomacro" "M →" "Redoes a macro, and first all that it depends on."
    => |m| take_macro(m).and_then(|id| m.brep.redo(id));
    "deletemacro" "M →" "Undoes a macro and all that depend on it, for good."
    => |m| take_macro(m).map(|id| m.brep.delete_macro(id));
    "deleteallmacros" "→" "Empties the mesh." => |m| {
        m.brep.macros().rev().collect::<Vec<_>>().into_iter().for_each(|id| m.brep.delete_macro(id));
        Ok(())
    };
    "allmacros" "→ A" "Every macro, oldest first." => |m| m.give_all(m.brep.macros().collect::<Vec<_>>());
    "edgemacro" "E → M" "The macro that made an edge."
    => |m| m.edge().and_then(|half| m.give(m.brep.maker_of(half)));
    "macroactive" "M → B" "Whether a macro is done, and not undone."
    => |m| take_macro(m).and_then(|id| m.give(m.brep.is_active(id)));
    "macroparents" "M → A" "The macros that it depends on directly."
    => |m| take_macro(m).and_then(|id| m.give_all(m.brep.parents(id)));
    "macrochildren" "M → A" "The macros that depend on it directly."
    => |m| take_macro(m).and_then(|id| m.give_all(m.brep.children(id)));
    "macrolog" "M → A" "The names of its operations, in order." => |m| {
        let id = take_macro(m)?;
        let log: Vec<_> = m.brep.log(id).iter().map(|operation| m.names.intern(operation)).collect();
        m.give_all(log)
    };
    "macrobox" "M → low:P3 high:P3" "The box of the points in a macro and in all that depend on it."
    => |m| {
        let corners = take_macro(m).map(|id| m.brep.macro_box(id))?;
        let [low, high] = corners.ok_or_else(|| Error::new("the macro is empty"))?;
        m.give(low).and(m.give(high))
    };
    "macrosinbox" "a:P b:P → A" "The macros whose own points span a box that meets the box ab."
    => |m| take_box(m).and_then(|region| m.give_all(m.brep.macros_in(region)));
    "activatebox" "a:P b:P →" "Leaves only those macros active, with all that they depend on." => |m| {
        let wanted = take_box(m).map(|region| m.brep.macros_in(region))?;
        m.brep.macros().rev().collect::<Vec<_>>().into_iter().for_each(|id| m.brep.undo(id));
        wanted.into_iter().try_for_each(|id| m.brep.redo(id))
    };
}

fn take_macro(m: &mut Machine) -> Result<u32> {
    let number = m.integer()?;
    let id = u32::try_from(number).ok().filter(|&id| m.brep.has_macro(id));
    id.ok_or_else(|| m.mismatch("a macro that exists", Value::Integer(number)))
}

fn take_box(m: &mut Machine) -> Result<Aabb> {
    m.points::<2>().map(Aabb::around)
}
