// What the planner has settled about the data, in words, each with the way to take it back.
import { capitalised, listed } from "./wording.js";

const quoted = (names) => listed([names].flat().map((name) => `“${name}”`));
const OF_A_TABLE = {
  ignore: (headers) => `doing without ${quoted(headers)}`,
  trust: (headers) => `${quoted(headers)} is right as read`,
  skip_faulty_rows: () => "faulty rows are left out",
  skip_hidden_rows: (isSkipped) => `hidden rows are ${isSkipped ? "left out" : "kept"}`,
  trust_coordinates: () => "the coordinates are right",
  ignore_unknown_ids: () => "those with unknown ends are skipped",
  day_first: (isFirst) => `the ${isFirst ? "day" : "month"} comes first in dates`,
  decimal: (mark) => `the decimal mark is a ${mark === "." ? "point" : "comma"}`,
  where: (kept) => `only rows marked ${quoted(Object.values(kept).flat())} are kept`,
  sheet: (name) => `read from the sheet “${name}”`,
  file: (name) => `read from ${name}`,
};
const OF_THE_STUDY = {
  ignore_sheets: (names) => `Doing without the sheets ${quoted(names)}`,
  format_version: () => "Priced at today's rates",
  sites_from_origins: () => "Origins are not taken as sites",
  "units.flow": (unit) => `Demand is in ${unit}`,
  "units.distance": (unit) => `Distances are in ${unit === "mi" ? "miles" : "kilometres"}`,
};

export const settingText = (key, value) =>
  `${capitalised(key.replace(/^(rules|units)\./, "").replace(/[._]/g, " "))}: ${{ true: "yes", false: "no", null: "none" }[value] ?? (typeof value === "object" ? "changed" : value)}`;

function described(key, value, tables) {
  const [table, option, column] = key.split(".");
  if (key in OF_THE_STUDY) return OF_THE_STUDY[key](value);
  if (option === "columns" && column) {
    const words = tables[table]?.column_words[column] ?? column.replaceAll("_", " ");
    return `${capitalised(table)}: ${value === null ? "no column" : `“${value}”`} is read as ${words}`;
  }
  return option in OF_A_TABLE && value !== null ? `${capitalised(table)}: ${OF_A_TABLE[option](value)}` : settingText(key, value);
}

// Each as [what it says, how to undo it].
export function decisionsOf({ overrides, sites, reading }, edits) {
  const mended = (key, all) => all.map((each) => [
    `${capitalised(key.split(".")[0])}: “${each.column}” in row ${each.row} is “${each.to}”, not “${each.was}”`,
    () => edits.set({ [key]: all.length > 1 ? all.filter((other) => other !== each) : undefined }),
  ]);
  const nameOf = ({ id, name }) => name ?? reading.outline?.sites.find((site) => site.id === id)?.name ?? id;
  return [
    ...Object.entries(overrides).flatMap(([key, value]) => (key.endsWith(".corrections") && Array.isArray(value)
      ? mended(key, value) : [[described(key, value, reading.tables), () => edits.set({ [key]: undefined })]])),
    ...sites.map((site) => [`Sites: ${nameOf(site)} is ${"lat" in site ? "added" : "edited"}`, () => edits.forgetSite(site.id)]),
  ];
}
