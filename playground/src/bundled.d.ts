// What bundle.mjs provides.

/** The WebAssembly module, gzipped and in base64. */
declare const PACKED_ENGINE: string;
declare const WORKER_SOURCE: string;

declare module "*.ell" {
  const text: string;
  export default text;
}
declare module "*.bnf" {
  const text: string;
  export default text;
}
declare module "*.ebnf" {
  const text: string;
  export default text;
}
