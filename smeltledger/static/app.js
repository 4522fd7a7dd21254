// What every page shares: lost connections, copy buttons, and focus after a refused form.

const offline = document.getElementById("offline");

function warn(text) {
  offline.textContent = text;
  offline.hidden = false;
  // Figures that cannot be refreshed may no longer be current.
  document.querySelector("[data-live]")?.closest(".live").classList.add("is-stale");
}

document.addEventListener("htmx:sendError", () =>
  warn("The server cannot be reached. What you typed is still here; try again in a moment."),
);
document.addEventListener("htmx:responseError", ({ detail }) =>
  warn(
    detail.xhr.status === 401
      ? "You are signed out. Sign in again in another tab, then try again here."
      : `The server refused this (${detail.xhr.status}). What you typed is still here.`,
  ),
);
document.addEventListener("htmx:configRequest", ({ detail }) => {
  // Signing in again in another tab changes the token that the page was drawn with.
  if (detail.verb === "post") detail.parameters.csrfmiddlewaretoken = csrfToken();
  // After a fault, ask for the live part whether or not it has changed.
  else if (!offline.hidden && "shown" in detail.parameters) detail.parameters.shown = "";
});
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.xhr.status < 401) offline.hidden = true;
});

export function csrfToken() {
  return document.cookie.match(/smeltledger_csrf=(\w+)/)?.[1] ?? "";
}

function focusProblem(root) {
  root.querySelector(".field [aria-invalid=true]")?.focus();
}
focusProblem(document);
document.addEventListener("htmx:afterSettle", ({ detail }) => {
  if (detail.xhr?.status === 400) focusProblem(document);
});

document.addEventListener("click", async ({ target }) => {
  const source = target.dataset?.copy && document.getElementById(target.dataset.copy);
  if (!source) return;
  source.select();
  await navigator.clipboard.writeText(source.value);
  target.textContent = "Copied";
});
