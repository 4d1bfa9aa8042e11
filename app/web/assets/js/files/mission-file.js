// Recognises a mission's own JSON among the files a user drops.

import { asMission } from "../mission.js";

/** JSON starts with an ASCII character, so a zero byte or a byte order mark gives UTF-16 away. */
function encodingOf([first, second]) {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

/** The mission in a file, or null if it is some other kind of file. */
export function readMission(bytes) {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (!/^\s*\{/.test(text) || !/"vehicles"\s*:/.test(text)) return null;
  const json = JSON.parse(text);
  return "vehicles" in json ? asMission(json) : null;
}
