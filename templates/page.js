// Adds search, sorting, copying and quicker hints to a page that reads without them. It takes all
// of its data from the markup, and writes only text.
"use strict";

const byId = (id) => document.getElementById(id);

function setUpRecords(log) {
  const [search, troubled, status] = ["search", "troubled", "status"].map(byId);
  const rows = [...log.querySelectorAll("tr[id]")];
  let texts;

  // "monitor 1" must not find monitor 12.
  const pattern = (text) => {
    const literal = text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return new RegExp(literal + (/\d$/.test(text) ? "(?!\\d)" : ""), "i");
  };

  // The words as a phrase if any row has that, and else each on its own.
  const testFor = (words) => {
    texts ??= rows.map((row) => row.textContent.replace(/\s+/g, " "));
    const phrase = pattern(words.join(" "));
    const patterns = texts.some((text) => phrase.test(text)) ? [phrase] : words.map(pattern);
    return (at) => patterns.every((it) => it.test(texts[at]));
  };

  const narrow = () => {
    const words = search.value.split(/\s+/).filter(Boolean);
    const [matches, isNarrowed] = [testFor(words), words.length > 0 || troubled.checked];
    rows.forEach((row, at) => {
      row.hidden = !matches(at) || (troubled.checked && !row.matches(".error, .warning"));
    });
    for (const block of log.tBodies) block.hidden = !block.querySelector("tr[id]:not([hidden])");
    log.classList.toggle("narrowed", isNarrowed);
    log.parentElement.scrollTop = 0;
    const found = rows.filter((row) => !row.hidden).length.toLocaleString("en");
    const what = [words.length ? `“${words.join(" ")}”` : "", troubled.checked ? "problems" : ""];
    status.textContent = isNarrowed
      ? `${found} of ${rows.length.toLocaleString("en")} listed records: ${what.filter(Boolean).join(", ")}`
      : "";
  };

  const find = (text) => {
    if (search.value === text && !troubled.checked) return;
    [search.value, troubled.checked] = [text, false];
    narrow();
  };

  search.addEventListener("input", narrow);
  troubled.addEventListener("change", narrow);
  document.addEventListener("click", ({ target }) => {
    const link = target.closest("a");
    const row = /^#r(\d+)$/.exec(link?.getAttribute("href"))?.[1];
    if (link?.dataset.find) {
      find(link.dataset.find);
    } else if (row) {
      find("");
      status.textContent = link.dataset.n
        ? `Record ${link.dataset.n} is folded away or left out. Record ${row}, near it, is marked.`
        : "";
      // Blocks get their true height only when they are laid out, which the jump needs first.
      const block = byId(`r${row}`).parentElement;
      for (const near of [block.previousElementSibling, block]) near.classList.add("visited");
      requestAnimationFrame(() => log.closest(".card").scrollIntoView());
    }
  });
}

function setUpSorting(table) {
  const headings = [...table.tHead.rows[0].cells];
  const { compare } = new Intl.Collator("en", { numeric: true });
  headings.forEach((heading, column) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => {
      const cells = [...table.tBodies[0].rows].map((row) => row.cells[column]);
      const key = (cell) => cell.dataset.value ?? cell.textContent;
      // Of figures, the greatest is of interest first.
      const wasAscending = heading.getAttribute("aria-sort") === "ascending";
      const isFirst = !heading.hasAttribute("aria-sort");
      const descends = isFirst ? cells.some((cell) => cell.dataset.value) : wasAscending;
      cells.sort((a, b) => !key(a) - !key(b) || compare(key(a), key(b)) * (descends ? -1 : 1));
      table.tBodies[0].append(...cells.map((cell) => cell.parentElement));
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
    });
  });
}

function setUpCopying(button) {
  button.addEventListener("click", async () => {
    const code = button.previousElementSibling;
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      // Some viewers keep the clipboard from a page. The selection can still be copied by hand.
      getSelection().selectAllChildren(code);
      button.textContent = "Selected";
    }
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
}

function setUpHints(tip) {
  const show = ({ target, clientX }) => {
    const link = target.closest?.("svg a");
    tip.hidden = !link;
    if (!link) return;
    // The browser would show a title as well, a second later.
    const title = link.querySelector("title");
    if (title) link.setAttribute("aria-label", title.textContent);
    title?.remove();
    tip.textContent = link.getAttribute("aria-label");
    const box = link.getBoundingClientRect();
    const left = (clientX ?? box.left + box.width / 2) - tip.offsetWidth / 2;
    const rightmost = document.documentElement.clientWidth - tip.offsetWidth - 8;
    const above = box.top - tip.offsetHeight - 8;
    tip.style.left = `${Math.max(8, Math.min(left, rightmost))}px`;
    tip.style.top = `${above < 56 ? box.bottom + 8 : above}px`;
  };
  for (const event of ["pointermove", "focusin"]) addEventListener(event, show);
  for (const event of ["scroll", "click"]) addEventListener(event, () => (tip.hidden = true));
}

document.documentElement.classList.add("has-script");
if (byId("log")) setUpRecords(byId("log"));
if (byId("inventory")) setUpSorting(byId("inventory"));
document.querySelectorAll(".copy").forEach(setUpCopying);
setUpHints(byId("tip"));
