// Lists of rows in a form, and the fields that only some kinds of row have, or that are extras to be asked for.
function showFields(row) {
  const kind = row.querySelector("[data-switch]")?.value;
  const extras = row.closest("[data-list]").querySelector("[data-extras]")?.checked;
  for (const label of row.querySelectorAll("[data-when]")) {
    label.hidden = label.control.disabled = !label.dataset.when.split(" ").includes(kind) || ("extra" in label.dataset && !extras);
  }
}

function addRow(list) {
  const template = list.querySelector("template");
  const row = template.content.firstElementChild.cloneNode(true);
  template.before(row);
  showFields(row);
  return row;
}

export function growLists() {
  for (const list of document.querySelectorAll("[data-list]")) {
    for (let i = 0; i < list.dataset.rows; i++) addRow(list);
    list.addEventListener("change", ({ target }) => target.matches("[data-switch], [data-extras]") && list.querySelectorAll("[data-row]").forEach(showFields));
    list.addEventListener("click", ({ target }) => {
      if (target.matches("[data-add]")) addRow(list).querySelector("input").focus();
      if (target.matches("[data-remove]")) {
        target.closest("[data-row]").remove();
        list.querySelector("[data-add]").focus();
      }
    });
  }
}
