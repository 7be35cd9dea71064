// How each column of each table is read, and in which units.
import { box, cell, element, field, menu, small, tableHead } from "./dom.js";
import { capitalised, counted } from "./wording.js";

const FILE_TABLES = ["demand", "sites", "plants", "lanes"];
const FLOW_UNITS = ["pallets", "cases", "pieces", "kg", "lb", "cwt", "tonnes", "m3", "cuft", "litres", "hl", "gallons"];
const same = (values) => values.map((value) => [value, value]);

function columnRow(name, table, header, edits) {
  const column = Object.keys(table.columns).find((each) => table.columns[each] === header) ?? "";
  const choose = (chosen) => edits.set({
    ...(column && { [`${name}.columns.${column}`]: null }),
    ...(chosen && { [`${name}.columns.${chosen}`]: header }),
  });
  const properties = { name: `${name}.${header}`, ariaLabel: `Read ${header} of ${name} as`, className: column ? "" : "unused" };
  return element("tr", {}, cell(header, "text"),
    cell(menu([["", "not used"], ...Object.entries(table.column_words)], column, choose, properties), "text"),
    cell((table.sample[header] ?? []).filter(Boolean).join(" · "), "text small sample"));
}

export const columnCards = ({ reading }, edits) => Object.entries(reading.tables).map(([name, table]) => element("section", { className: "card" },
  box("heading", element("h2", {}, `Columns of ${name}`), table.rows !== null && small(`${counted(table.rows, "row")}${name === "demand" ? " once added up" : ""}`)),
  box("scroll", element("table", {}, tableHead(["Your column", "Read as", "First values"], 3),
    element("tbody", {}, ...table.headers.map((header) => columnRow(name, table, header, edits)))))));

export function unitFields({ reading: { settings, outline }, overrides, files }, edits) {
  const current = (key) => overrides[key] ?? key.split(".").reduce((part, name) => part?.[name], settings) ?? "";
  const pick = (label, key, choices, found, more = () => ({})) => field(label,
    menu([["", found ? `as found: ${found}` : "as found"], ...choices], overrides[key] ?? "", (value) => edits.set({ ...more(), [key]: value || undefined }), { name: key }));
  const type = (label, key, properties, read) => field(label, element("input", {
    name: key, value: current(key), ...properties, onchange: ({ target }) => edits.set({ [key]: target.value ? read(target.value) : undefined }),
  }));
  // One file's columns say nothing about the next one's.
  const forget = (table) => () => Object.fromEntries(Object.keys(overrides).filter((key) => key.startsWith(`${table}.`)).map((key) => [key, undefined]));
  const tableFiles = files.filter((file) => !/\.(ya?ml|shx|dbf|prj|cpg)$/i.test(file)), found = (key, value) => !(key in overrides) && value;
  return [
    pick("Demand is in", "units.flow", same(FLOW_UNITS), found("units.flow", outline?.units.flow)),
    pick("Distances are in", "units.distance", [["km", "kilometres"], ["mi", "miles"]], found("units.distance", outline?.units.distance)),
    type("Currency", "units.currency", { maxLength: 3, placeholder: "USD" }, (code) => code.toUpperCase()),
    (current("units.currency") || "USD") !== "USD" && type("One US dollar buys", "units.exchange_rate", { type: "number", step: "any" }, Number),
    tableFiles.length > 1 && element("details", { open: FILE_TABLES.some((table) => `${table}.file` in overrides) || !outline }, element("summary", {}, "Which file is which"),
      box("fields", ...FILE_TABLES.map((table) => pick(capitalised(table), `${table}.file`, same(tableFiles), found(`${table}.file`, settings?.[table]?.file), forget(table))))),
  ];
}
