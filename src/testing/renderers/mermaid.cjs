// Prints the arrows and the nesting that Mermaid finds in each text. Packages come from the working folder.
const { createRequire } = require("node:module");
const { pathToFileURL } = require("node:url");
const load = createRequire(process.cwd() + "/");

function rows({ nodes, edges }) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const isMarker = (node) => ["stateStart", "stateEnd"].includes(node.shape);
  const isState = (node) => !isMarker(node) && !["note", "noteGroup", "divider"].includes(node.shape);
  const name = (id) => (isMarker(byId.get(id)) ? "[*]" : id);
  const holder = (node) => {
    const parent = byId.get(node.parentId);
    return !parent || isState(parent) ? parent : holder(parent);
  };
  const arrows = edges.filter((edge) => !edge.classes.includes("note-edge"));
  return [
    ...arrows.map((edge) => [name(edge.start), name(edge.end), edge.label ?? ""]),
    ...nodes.filter((node) => isState(node) && ![undefined, node].includes(holder(node))).map((node) => [node.id, holder(node).id, "inside"]),
  ];
}

async function main() {
  globalThis.window = new (load("jsdom").JSDOM)("").window;
  globalThis.document = window.document;
  const { default: mermaid } = await import(pathToFileURL(load.resolve("mermaid")));
  for (const text of require("node:fs").readFileSync(0, "utf8").split("\0").slice(0, -1)) {
    let drawn = null;
    try {
      await mermaid.parse(text);
      const plain = text.replace(/\r\n?/g, "\n").replace(/%%{[^]*?}%%/g, "").replace(/^\s*%%(?!{)[^\n]+\n?/gm, "");
      drawn = rows((await mermaid.mermaidAPI.getDiagramFromText(plain)).db.getData());
    } catch {
      // It draws nothing.
    }
    console.log(JSON.stringify(drawn));
  }
}

main();
