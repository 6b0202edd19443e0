//! Cuts a shader down to what one pipeline runs.
//!
//! wgpu fills in overrides, but leaves the branches that they turn off. A driver then inlines all of those before it drops them,
//! which takes time at every launch, and memory that some never give back.

use naga::{
    Arena, Block, Constant, Expression, Handle, Literal, Module, Statement,
    back::pipeline_constants::process_overrides,
    compact::{KeepUnused, compact},
    valid::{Capabilities, ValidationFlags, Validator},
};

/// A shader with all of its entry points and overrides.
pub struct ShaderVariants(Module);

impl ShaderVariants {
    /// `None` if it is not WGSL.
    pub fn parse(source: &str) -> Option<Self> {
        naga::front::wgsl::parse_str(source).ok().map(Self)
    }

    /// With only those entry points, and no overrides left. `None` if it is invalid.
    pub fn variant(&self, entry_points: &[&str], constants: &[(&str, f64)]) -> Option<Module> {
        let mut module = self.0.clone();
        module.entry_points.retain(|entry| entry_points.contains(&entry.name.as_str()));
        // The device's own validation follows.
        let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module).ok()?;
        let constants = constants.iter().map(|&(name, value)| (name.to_owned(), value)).collect();
        let mut module = process_overrides(&module, &info, None, &constants).ok()?.0.into_owned();

        let Module { functions, entry_points, constants, global_expressions, .. } = &mut module;
        let called = functions.iter_mut().map(|(_, function)| function);
        for function in called.chain(entry_points.iter_mut().map(|entry| &mut entry.function)) {
            let known = Known { local: &function.expressions, constants, global: global_expressions };
            function.body = known.taken_branches(std::mem::take(&mut function.body));
            // A name would keep its expression.
            function.named_expressions.clear();
        }
        compact(&mut module, KeepUnused::No);
        Some(module)
    }
}

/// What a function's conditions may refer to.
struct Known<'a> {
    local: &'a Arena<Expression>,
    constants: &'a Arena<Constant>,
    global: &'a Arena<Expression>,
}

impl Known<'_> {
    fn truth_of(&self, condition: Handle<Expression>) -> Option<bool> {
        let value = match self.local[condition] {
            Expression::Constant(constant) => &self.global[self.constants[constant].init],
            ref other => other,
        };
        if let Expression::Literal(Literal::Bool(truth)) = *value { Some(truth) } else { None }
    }

    fn taken_branches(&self, block: Block) -> Block {
        let mut taken = Block::with_capacity(block.len());
        for (statement, span) in block.span_into_iter() {
            match statement {
                Statement::Block(inner) => taken.extend_block(self.taken_branches(inner)),
                Statement::If { condition, accept, reject } => match self.truth_of(condition) {
                    Some(truth) => taken.extend_block(self.taken_branches(if truth { accept } else { reject })),
                    None => {
                        let [accept, reject] = [accept, reject].map(|branch| self.taken_branches(branch));
                        taken.push(Statement::If { condition, accept, reject }, span);
                    }
                },
                other => taken.push(other, span),
            }
            if matches!(taken.last(), Some(Statement::Return { .. })) {
                break;
            }
        }
        taken
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variant_keeps_only_the_functions_that_its_constants_can_reach() {
        let shader = ShaderVariants::parse(
            "override KIND: u32 = 0u;
            override IS_LIT: bool = false;
            fn first() -> f32 { return 1.0; }
            fn lit() -> f32 { return 2.0; }
            fn last() -> f32 { return 3.0; }
            fn chosen(x: f32) -> f32 {
                if KIND == 1u { return first(); }
                if x > 0.0 { if IS_LIT { return lit(); } }
                return last();
            }
            @fragment fn wanted(@location(0) x: f32) -> @location(0) vec4f { return vec4f(chosen(x)); }
            @fragment fn other() -> @location(0) vec4f { return vec4f(first()); }",
        );
        let functions = |kind: f64, is_lit: f64| {
            let module = shader.as_ref().unwrap().variant(&["wanted"], &[("KIND", kind), ("IS_LIT", is_lit)]).unwrap();
            Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module).unwrap();
            module.functions.iter().map(|(_, function)| function.name.clone().unwrap()).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(
            [functions(1.0, 1.0), functions(0.0, 1.0), functions(0.0, 0.0)],
            ["first chosen", "lit last chosen", "last chosen"]
        );
    }
}
