// Route colours. Red is kept for zones and for targets left out.

const PALETTE = [
  "#1761d6",
  "#d96c06",
  "#0b8f6b",
  "#9340c9",
  "#0e8fb3",
  "#c2388a",
  "#7a8208",
  "#7d5238",
  "#4a46a8",
  "#47606f",
];

// Past the palette, golden-ratio steps spread the hues from orange to magenta.
export const routeColor = (index) =>
  PALETTE[index] ?? `hsl(${Math.round(25 + 300 * ((index * 0.618) % 1))} 60% 42%)`;
