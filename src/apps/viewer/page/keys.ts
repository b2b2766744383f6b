/** Runs an action on its key, and on a click of a button that names the key. Ctrl-Z comes as Undo, and with Shift as Redo. */
export function listenForKeys(actions: Record<string, () => void>): void {
  for (const button of document.querySelectorAll<HTMLElement>('[aria-keyshortcuts]'))
    button.addEventListener('click', actions[button.ariaKeyShortcuts as string]);
  document.addEventListener('keydown', (event) => {
    if ((event.target as Element).matches('[type=text]')) return;
    // AltGr, which some keyboards need for brackets, can come as Ctrl and Alt together.
    const command = event.metaKey || (event.ctrlKey && !event.altKey);
    const letter = event.key.toLowerCase();
    if (command && (letter === 'z' || letter === 'y')) {
      event.preventDefault();
      actions[letter === 'y' || event.shiftKey ? 'Redo' : 'Undo']();
    } else if (!command && !(event.target as Element).matches('select')) actions[event.key]?.();
  });
}
