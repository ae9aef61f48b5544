import {
  Value,
  Variable,
  eachStatement,
  hasEffect,
  inputsOf,
  type Routine,
  type Statement,
} from './ir.ts';

/** Drops the values and variables on which no effect and no jump depends. */
export function prune(routine: Routine): Routine {
  const assigned = new Map<Variable, Value[]>();
  const pending: Value[] = [routine.result];
  eachStatement(routine.body, (statement) => {
    if (statement instanceof Value) {
      if (hasEffect(statement)) pending.push(statement);
    } else if (statement.kind === 'set') {
      if (!assigned.has(statement.variable)) assigned.set(statement.variable, []);
      assigned.get(statement.variable)!.push(statement.value);
    } else pending.push(...inputsOf(statement));
  });
  const live = new Set<Value | Variable>();
  for (let value = pending.pop(); value; value = pending.pop()) {
    if (live.has(value)) continue;
    live.add(value);
    pending.push(...value.args);
    if (value.detail instanceof Variable && !live.has(value.detail)) {
      live.add(value.detail);
      pending.push(...(assigned.get(value.detail) ?? []));
    }
  }
  const targets = new Set<Statement>();
  eachStatement(routine.body, (statement) => {
    if ('target' in statement) targets.add(statement.target);
  });
  const keep = (body: Statement[]): Statement[] =>
    body.flatMap((statement): Statement[] => {
      if (statement instanceof Value) return live.has(statement) ? [statement] : [];
      if (statement.kind === 'set') return live.has(statement.variable) ? [statement] : [];
      if (statement.kind === 'jump') return [statement];
      if (statement.kind === 'if') statement.otherwise = keep(statement.otherwise);
      statement.body = keep(statement.body);
      return statement.kind === 'if' || targets.has(statement) ? [statement] : statement.body;
    });
  return { ...routine, body: keep(routine.body) };
}
