// SVG markup as text. Nothing here escapes its values.

/** @typedef {Record<string, string | number | boolean>} Attributes */

/** @type {(name: string, values: Attributes, inside?: string) => string} */
export const tag = (name, values, inside = "") =>
  `<${name} ${Object.entries(values).map(([key, value]) => `${key}="${value}"`).join(" ")}>${inside}</${name}>`

/** @type {(d: string, fill: string, opacity: number, more?: Attributes) => string} */
export const filled = (d, fill, opacity, more) => tag("path", {d, fill, "fill-opacity": opacity, "fill-rule": "evenodd", ...more})

/** @type {(d: string, stroke: string, width: number, opacity: number, more?: Attributes) => string} */
export const stroked = (d, stroke, width, opacity, more) =>
  tag("path", {d, stroke, "stroke-width": width, "stroke-opacity": opacity, ...more})

// Words that are centred on a pixel.
/** @type {(pixel: number[], words: string, fill: string, size: number, more?: Attributes) => string} */
export const written = ([x, y], words, fill, size, more) => tag("text", {
  x, y: y + 0.36 * size, fill, "font-size": size, "font-family": "Inter, Segoe UI, Roboto, Arial, sans-serif", "text-anchor": "middle", ...more,
}, words)
