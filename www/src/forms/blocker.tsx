import { useLayoutEffect, useRef } from "preact/hooks";

/** Says what is to be settled first, and keeps the form around it from being saved meanwhile. */
export function Blocker({ children }: { children: string }) {
  const callout = useRef<HTMLParagraphElement>(null);
  useLayoutEffect(() => {
    const form = callout.current?.closest("form");
    function stop(event: Event) {
      event.preventDefault();
      event.stopImmediatePropagation();
      unfold(callout.current);
      callout.current?.focus();
      callout.current?.scrollIntoView({ block: "center" });
    }
    form?.addEventListener("submit", stop, true);
    return () => form?.removeEventListener("submit", stop, true);
  }, []);
  return (
    <p class="callout warning" role="status" tabIndex={-1} ref={callout}>
      {children}
    </p>
  );
}

/** Opens whatever an element is folded into. */
export function unfold(element: Element | null) {
  for (let fold = element?.closest("details"); fold; fold = fold.parentElement?.closest("details")) fold.open = true;
}
