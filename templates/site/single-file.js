// Shows a site that was packed into one HTML file, by `wordstrata build -o site.html`.
// That file holds each of the site's files as gzipped base 64 in a <script data-path> element.
// This script unpacks the page that ?page= names, with its styles, pictures and scripts.

/** @type {Map<string, Element>} */
const packedFiles = new Map();
/** @type {Map<string, Promise<string>>} */
const packedAddresses = new Map();
/** @type {Record<string, string>} */
const PACKED_TYPES = { js: "text/javascript", svg: "image/svg+xml", png: "image/png" };

/** Decodes and decompresses one of the site's files, and returns it as a blob. */
async function unpackFile(/** @type {string} */ path) {
  const text = packedFiles.get(path)?.textContent;
  if (!text) throw new Error(`${path} is not in this file, which may be cut short. Copy it again`);
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const type = PACKED_TYPES[path.split(".").pop() ?? ""] ?? "application/octet-stream";
  return new Blob([await new Response(stream).arrayBuffer()], { type });
}

/** Returns a blob: URL for one of the site's files. It is global, so shared/data.js can call it. */
function packedAddress(/** @type {string} */ path) {
  const address = packedAddresses.get(path) ?? unpackFile(path).then(URL.createObjectURL);
  packedAddresses.set(path, address);
  return address;
}
Object.assign(globalThis, { packedAddress });

/** Makes a link open a packed page, or download a packed file. */
function redirectLink(/** @type {Element} */ link) {
  const [path, fragment] = (link.getAttribute("href") ?? "").split(/(?=#)/, 2);
  if (!packedFiles.has(path)) return;
  if (path.endsWith(".html")) {
    link.setAttribute("href", `?page=${path}${fragment ?? ""}`);
    return;
  }
  link.addEventListener("click", async (event) => {
    event.preventDefault();
    const download = { href: await packedAddress(path), download: path.split("/").pop() };
    Object.assign(document.createElement("a"), download).click();
  });
}

/** Replaces the document's body with one of the site's pages, and runs that page's scripts. */
async function showPackedPage(/** @type {string} */ path) {
  const page = new DOMParser().parseFromString(await (await unpackFile(path)).text(), "text/html");
  /** @type {(selector: string, attribute: string) => string[]} */
  const paths = (selector, attribute) =>
    [...page.querySelectorAll(selector)].map((found) => found.getAttribute(attribute) ?? "");
  for (const unused of page.querySelectorAll("noscript")) unused.remove();
  for (const link of page.querySelectorAll("a")) redirectLink(link);
  for (const image of page.querySelectorAll("img")) {
    image.src = await packedAddress(image.getAttribute("src") ?? "");
  }
  for (const sheet of paths("link[rel=stylesheet]", "href")) {
    const style = document.head.appendChild(document.createElement("style"));
    style.textContent = await (await unpackFile(sheet)).text();
  }
  const scripts = await Promise.all(paths("script[src]", "src").map(packedAddress));
  document.title = page.title;
  document.body.replaceWith(page.body);
  for (const src of scripts) {
    document.head.append(Object.assign(document.createElement("script"), { src, async: false }));
  }
  // Going to the fragment again scrolls to its element, and lets `:target` highlight that element.
  if (document.getElementById(location.hash.slice(1))) location.replace(location.href);
}

document.addEventListener("DOMContentLoaded", () => {
  for (const file of document.querySelectorAll("script[data-path]")) {
    packedFiles.set(file.getAttribute("data-path") ?? "", file);
  }
  const wanted = new URLSearchParams(location.search).get("page") ?? "";
  showPackedPage(wanted.endsWith(".html") ? wanted : "index.html").catch((error) => {
    document.body.textContent = `This page could not be opened: ${error.message}.`;
  });
});
