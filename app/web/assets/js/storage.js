// Browser storage, which may be full or switched off; the page then works without it.

export function recall(store, name) {
  try {
    return JSON.parse(window[store].getItem(`wingplan.${name}`));
  } catch {
    return null;
  }
}

export function remember(store, name, value) {
  try {
    // Removed first, so that a value too large to store does not leave an older one behind.
    window[store].removeItem(`wingplan.${name}`);
    if (value != null) window[store].setItem(`wingplan.${name}`, JSON.stringify(value));
  } catch {
    // Nothing to do: the value still lives in the page.
  }
}
