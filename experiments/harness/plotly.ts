/** The text of Plotly's browser bundle, which draws the SVG files and is embedded in the report. */
export function plotlySource(): Promise<string> {
  return Deno.readTextFile(new URL(import.meta.resolve("plotly.js-dist")));
}
