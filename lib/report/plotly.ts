/** The text of Plotly's browser bundle, which draws the SVG files and is embedded in the report. */
export async function plotlySource(): Promise<string> {
  // Imported, as `deno install` and `deno pack` bring only the packages that some module imports.
  return (await import("plotly.js-dist", { with: { type: "text" } })).default;
}
