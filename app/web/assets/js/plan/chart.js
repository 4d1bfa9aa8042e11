// The best value and the proven bound closing in on each other over time.

import { el, svg } from "../dom.js";

const SIZE = 100;
const MARGIN = 10;

export function convergenceChart(trace) {
  const reports = trace.filter((report) => report.value != null);
  if (reports.length < 2) return null;
  const values = reports.flatMap((report) => [report.value, report.lower_bound ?? report.value]);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const [start, end] = [reports[0].elapsed_s, reports.at(-1).elapsed_s];
  const x = (seconds) => (SIZE * (seconds - start)) / (end - start);
  const y = (value) =>
    SIZE - MARGIN - (SIZE - 2 * MARGIN) * (high > low ? (value - low) / (high - low) : 0.5);
  const steps = (key) =>
    reports
      .filter((report) => report[key] != null)
      .map(
        (report, index) =>
          `${index ? "H" : "M"}${x(report.elapsed_s)} ${index ? "V" : ""}${y(report[key])}`,
      )
      .join("");
  const frame = {
    viewBox: `0 0 ${SIZE} ${SIZE}`,
    preserveAspectRatio: "none",
    role: "img",
    "aria-label": "Best plan and proven bound over time",
  };
  return [
    svg(
      "svg",
      frame,
      svg("path", { class: "bound", d: steps("lower_bound") }),
      svg("path", { class: "value", d: steps("value") }),
    ),
    el(
      "p",
      {},
      el("span", { class: "value" }, "— best plan"),
      el("span", { class: "bound" }, "— proven bound"),
      el("span", {}, `${end.toFixed(1)} s`),
    ),
  ];
}
