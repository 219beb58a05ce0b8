for (const head of document.querySelectorAll(".sortable th")) {
  head.querySelector("button").onclick = () => {
    const body = head.closest("table").tBodies[0];
    const way = head.ariaSort === "ascending" ? -1 : 1;
    const key = (row) => row.cells[head.cellIndex].dataset.key ?? row.cells[head.cellIndex].textContent;
    const order = (a, b) => (isNaN(a - b) ? a.localeCompare(b, undefined, { numeric: true }) : a - b);
    body.append(...[...body.rows].sort((a, b) => way * order(key(a), key(b))));
    for (const each of head.parentNode.cells) each.ariaSort = null;
    head.ariaSort = way > 0 ? "ascending" : "descending";
  };
}
