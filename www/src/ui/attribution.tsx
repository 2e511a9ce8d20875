/** A source's credit. OpenStreetMap's licence asks for a link. */
export function Attribution({ text }: { text: string }) {
  if (!text.includes("OpenStreetMap")) return <>{text}</>;
  return (
    <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noreferrer">
      {text}
    </a>
  );
}
