// @ts-check
// Runs the Khronos validator on each file named, prints its errors, and fails if there are any.
const fs = require("node:fs");
const validator = require("gltf-validator");

/**
 * @param {string} path
 * @returns {Promise<number>} how many errors the file has
 */
async function countErrors(path) {
  /** @type {{issues: {numErrors: number, messages: {severity: number, code: string, pointer: string}[]}}} */
  const { issues } = await validator.validateBytes(new Uint8Array(fs.readFileSync(path)), { maxIssues: 0 });
  for (const { code, pointer } of issues.messages.filter(({ severity }) => severity === 0).slice(0, 10)) {
    console.error(`${path}: ${code} at ${pointer}`);
  }
  console.log(`${path}: ${issues.numErrors} errors`);
  return issues.numErrors;
}

Promise.all(process.argv.slice(2).map(countErrors)).then((/** @type {number[]} */ counts) => {
  process.exitCode = counts.some((count) => count > 0) ? 1 : 0;
});
