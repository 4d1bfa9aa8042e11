// Reads and changes JSON by path, such as ["vehicles", 0, "speed_mps"], without mutating it.

export const getIn = (value, path) => path.reduce((inner, key) => inner?.[key], value);

/** A copy with `value` at `path`; undefined removes it. Untouched parts keep their identity. */
export function setIn(parent, [key, ...rest], value) {
  const child = rest.length ? setIn(parent?.[key], rest, value) : value;
  const copy = Array.isArray(parent) ? [...parent] : { ...parent };
  if (child !== undefined) copy[key] = child;
  else if (Array.isArray(copy)) copy.splice(key, 1);
  else delete copy[key];
  return copy;
}

export const startsWith = (path, prefix) =>
  Boolean(path && prefix) && prefix.every((key, index) => path[index] === key);

export const parsePath = (text) =>
  (text.match(/[^.[\]/]+/g) ?? []).map((key) => (/^\d+$/.test(key) ? Number(key) : key));
