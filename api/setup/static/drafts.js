// What has been typed into each form and not yet saved. A field that nobody has touched goes on following the file.

const drafts = new Map();
const fresh = new Map();

const isTicked = ({ type }) => type === "checkbox";
const keyOf = (field) => (isTicked(field) ? `${field.name} ${field.value}` : field.name);

/** The attributes of the form that `name` stands for, such as "the route cad". */
export function drafted(name, step, typed) {
  const oninput = ({ target }) => {
    if (!drafts.has(name)) drafts.set(name, { step, fields: new Map() });
    drafts.get(name).fields.set(keyOf(target), isTicked(target) ? target.checked : target.value);
    typed();
  };
  const made = ({ elements }) => {
    for (const field of elements) {
      const value = drafts.get(name)?.fields.get(keyOf(field));
      if (value === undefined) continue;
      if (field.type === "radio") field.checked = field.value === value;
      else field[isTicked(field) ? "checked" : "value"] = value;
    }
  };
  return { key: `${name} ${fresh.get(name) ?? 0}`, oninput, made };
}

export function forget(name) {
  drafts.delete(name);
  fresh.set(name, (fresh.get(name) ?? 0) + 1);
}

export const isDrafted = (name) => drafts.has(name);

/** Pairs of a form's name and its step. */
export const unsaved = () => [...drafts].map(([name, { step }]) => [name, step]);

/** Changes a field as typing would. */
export function setField(field, changes) {
  Object.assign(field, changes).dispatchEvent(new Event("input", { bubbles: true }));
}
