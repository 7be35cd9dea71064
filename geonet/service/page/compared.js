// Which scenarios are compared, and the run that compares them. The reference always comes first.
import { isUnfinished, progressOf } from "./api.js";
import { titleOf } from "./wording.js";

const keyOf = (board) => `geonet left out ${board.study.id}`;
const leftOut = (board) => JSON.parse(sessionStorage.getItem(keyOf(board)) ?? "[]");

export const comparedOf = (board) => [board.reference, ...board.scenarios.filter((each) => each !== board.reference && !leftOut(board).includes(each.id))].filter(Boolean);

export function include(board, { id }, isIncluded) {
  sessionStorage.setItem(keyOf(board), JSON.stringify([...leftOut(board).filter((each) => each !== id), ...(isIncluded ? [] : [id])]));
}

// Follows the job that `requestOf` makes from some scenarios once all are solved.
// Each call gives its `run`; or, while there is none, what is `awaited` if anything is.
export function jobOn(board, requestOf) {
  let asked = "", id = null;
  return (scenarios) => {
    const unsolved = scenarios.find((each) => !board.runOf(each) || isUnfinished(board.runOf(each)));
    if (unsolved) return { awaited: `${unsolved.name}: ${board.runOf(unsolved) ? progressOf(board.runOf(unsolved)) : "Starting"}` };
    const request = requestOf(scenarios.filter((each) => board.runOf(each).state === "done")), key = JSON.stringify(request);
    if (!request) return {};
    if (key !== asked) {
      [asked, id] = [key, null];
      board.job(request).then((found) => key === asked && ((id = found), board.signal.aborted || board.onChange()));
    }
    const run = board.runs.get(id);
    return run && !isUnfinished(run) ? { run } : { awaited: run ? progressOf(run) : "Starting" };
  };
}

// A copy that has not been changed shares its run with the original, and adds nothing.
export const comparisonOf = (board, deck) => (solved) => {
  const plans = solved.filter((each, at) => solved.findIndex(({ run }) => run === each.run) === at), names = plans.map(({ name }) => name);
  return plans.length > 1 && {
    kind: "compare", name: "Comparison", plain: true, deck, names, runs: plans.map(({ run }) => run),
    title: titleOf(board.study, plans.length > 2 ? `${plans.length} scenarios compared` : names.join(" against ")),
  };
};
