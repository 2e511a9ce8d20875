import { useEffect, useState } from "preact/hooks";
import { layerOf, layers } from "../state/layers.ts";

type InputProps = { label: string; value: string; onChange: (value: string) => void };

/** The browser checks the range before the form is sent. */
export function NumberInput({
  label,
  onChange,
  whole,
  ...rest
}: InputProps & { min?: number; max?: number; whole?: boolean; required?: boolean }) {
  return (
    <label class="field">
      {label}
      <input
        type="number"
        required
        step={whole ? 1 : "any"}
        onInput={(event) => onChange(event.currentTarget.value)}
        {...rest}
      />
    </label>
  );
}

/** The ids and names of the layers in view at once, and of the rest when the ring has told. */
export function useLayerOptions(): [string, string][] {
  const [elsewhere, setElsewhere] = useState<string[]>([]);
  useEffect(() => {
    window.quadring.layers().then((all) => setElsewhere(all.map(({ id }) => id)), console.warn);
  }, []);
  const ids = new Set([...layers.value.map(({ layer }) => layer.id), ...elsewhere]);
  return [...ids].map((id) => [id, layerOf(id).name]);
}
