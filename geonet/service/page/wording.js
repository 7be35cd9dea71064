// Figures and dates as the page writes them itself. A plan's own come worded from the service.
export const figure = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: Math.abs(value) >= 1000 ? undefined : 4, maximumFractionDigits: Math.abs(value) >= 1000 ? 0 : undefined });
export const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const signedPercent = (share) => `${share < 0 ? "−" : "+"}${+Math.abs(100 * share).toPrecision(4)}%`;
export const listed = (names, most = 3) => names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");
export const when = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
export const titleOf = (study, subject) => `${study.name}: ${subject}, ${new Date().toLocaleDateString("en-GB", { dateStyle: "long" })}`;
export const money = (amount, currency) => amount.toLocaleString("en-US", { style: "currency", currency, notation: "compact", minimumSignificantDigits: 3, maximumSignificantDigits: amount >= 1e7 ? 4 : 3 });

// Converting there and back must not leave 499.99999.
export const tidy = (value) => +value.toPrecision(6);
