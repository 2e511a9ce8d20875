/** A list of labelled figures. */

export type Figure = [label: string, figure: string];

export function Figures({ rows, live = false }: { rows: Figure[]; live?: boolean }) {
  return (
    <dl class="figures" aria-live={live ? "polite" : undefined}>
      {rows.map(([label, figure]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{figure}</dd>
        </div>
      ))}
    </dl>
  );
}
