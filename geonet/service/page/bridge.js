// The bridge from one plan's cost to another's, a bar for each component that differs.
import { box, element, small, styled } from "./dom.js";

export function bridgeChart({ ends: [before, after], steps, is_tie: isTie }) {
  const levels = steps.reduce((all, { amount }) => [...all, all.at(-1) + amount], [before.amount]);
  const [least, most] = [Math.min(...levels), Math.max(...levels)];
  // The axis is cut, or small steps would vanish beside the totals.
  const start = most > least ? Math.max(0, least - 0.6 * (most - least)) : 0, share = (amount) => (100 * (amount - start)) / (most - start || 1);
  const row = ({ label, text }, from, to, tone) => box(`step ${tone}`, element("span", {}, label),
    box("track", styled(element("i"), { left: `${share(Math.min(from, to))}%`, width: `${Math.abs(share(to) - share(from))}%` })), element("span", {}, text));
  const total = (end) => row(end, start, end.amount, start ? "total cut" : "total");
  return [
    total(before),
    ...steps.map((step, at) => row(step, levels[at], levels[at + 1], step.amount > 0 ? "worse" : "better")),
    total(after),
    small([start > 0 && "The totals' bars do not start at zero.", isTie && "The two are tied: their difference is within the proven gaps."].filter(Boolean).join(" ")),
  ];
}
