// Baseline C: ask a database server.

window.answer = async (bbox) => (await (await fetch(`query?bbox=${bbox}`)).json()).features;

window.gzippedBytes = async (bbox) => {
  const { body } = await fetch(`query?bbox=${bbox}`);
  return (await new Response(body.pipeThrough(new CompressionStream("gzip"))).blob()).size;
};
