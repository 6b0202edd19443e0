// @ts-check
// Prints, as JSON, where three.js has every triangle's corners in a glTF or FBX file, at each of some moments.
//
//     node three-poses.cjs FILE [CLIP:SECONDS]...
const fs = require("node:fs");
const path = require("node:path");
const { pathToFileURL } = require("node:url");

/**
 * Modules are not looked for in NODE_PATH, so they are found from the one that can be required.
 * @param {string} name within the package
 * @returns {Promise<any>}
 */
function fromThree(name) {
  return import(pathToFileURL(path.join(path.dirname(require.resolve("three")), "..", name)).href);
}

/**
 * @param {string} file
 * @param {any} three
 * @returns {Promise<{scene: any, animations: any[]}>}
 */
async function load(file, three) {
  const bytes = new Uint8Array(fs.readFileSync(file)).buffer;
  if (file.endsWith(".fbx")) {
    const { FBXLoader } = await fromThree("examples/jsm/loaders/FBXLoader.js");
    return { scene: new FBXLoader().parse(bytes, ""), animations: [] };
  }
  const { GLTFLoader } = await fromThree("examples/jsm/loaders/GLTFLoader.js");
  // Node cannot decode pictures.
  const blankTextures = () => ({ name: "blank", loadTexture: async () => new three.Texture() });
  return new GLTFLoader().register(blankTextures).parseAsync(bytes, "");
}

/**
 * @param {any} scene
 * @param {any} three
 * @returns {number[][]}
 */
function corners(scene, three) {
  /** @type {number[][]} */
  const found = [];
  scene.updateMatrixWorld(true);
  scene.traverse((/** @type {any} */ node) => {
    const { index, attributes } = node.isMesh ? node.geometry : { index: { array: [] }, attributes: {} };
    for (const vertex of index?.array ?? Array(attributes.position.count).keys()) {
      found.push(node.getVertexPosition(vertex, new three.Vector3()).applyMatrix4(node.matrixWorld).toArray());
    }
  });
  return found;
}

/**
 * @param {string[]} words
 * @returns {Promise<void>}
 */
async function main([file, ...moments]) {
  const three = await fromThree("build/three.module.js");
  const { scene, animations } = await load(file, three);
  const mixer = new three.AnimationMixer(scene);
  const poses = moments.map((moment) => {
    const [clip, seconds] = moment.split(":").map(Number);
    const action = mixer.stopAllAction().clipAction(animations[clip]).setLoop(three.LoopOnce, 1);
    action.clampWhenFinished = true;
    action.reset().play();
    mixer.update(seconds);
    return corners(scene, three);
  });
  console.log(JSON.stringify(moments.length ? poses : [corners(scene, three)]));
}

main(process.argv.slice(2));
