// Takes files from a drop anywhere on the page, or from the file picker.

import { byId } from "../dom.js";
import { importFile } from "./import.js";

async function importAll(files) {
  for (const file of files) await importFile(file);
}

export function setUpFiles() {
  const [picker, hint] = [byId("file"), byId("drop-hint")];
  byId("import").onclick = byId("welcome-import").onclick = () => picker.click();
  picker.onchange = () => {
    importAll([...picker.files]);
    picker.value = ""; // so that choosing the same file again is a change
  };
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    hint.hidden = false;
  });
  document.addEventListener("dragleave", (event) => {
    if (!event.relatedTarget) hint.hidden = true;
  });
  document.addEventListener("drop", (event) => {
    hint.hidden = true;
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    importAll([...event.dataTransfer.files]);
  });
}
