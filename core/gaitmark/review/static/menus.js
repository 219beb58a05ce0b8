// @ts-check
// Menus that save something. The arrow keys only look through one, and Enter or a click chooses.

/** @type {(press: KeyboardEvent) => boolean} */
const opensTheList = ({ key, altKey }) => altKey || ["Enter", " ", "F4"].includes(key);

/**
 * The first entry is the menu's title.
 * @type {(menu: HTMLSelectElement, act: (value: string, place: number) => unknown) => HTMLSelectElement}
 */
export function onChoice(menu, act) {
  let isLooking = false;
  function reset() {
    [menu.selectedIndex, isLooking] = [0, false];
  }
  function choose() {
    const { value, selectedIndex } = menu;
    reset();
    if (selectedIndex > 0) act(value, selectedIndex - 1);
  }
  menu.title = "Click an entry, or go to it with the arrow keys and press Enter.";
  menu.addEventListener("keydown", (press) => {
    if (press.key === "Enter" && menu.selectedIndex > 0) {
      press.preventDefault();
      choose();
    } else isLooking = !opensTheList(press);
  });
  menu.addEventListener("pointerdown", reset);
  menu.addEventListener("blur", reset);
  menu.addEventListener("change", () => isLooking || choose());
  return menu;
}
