// Plays glTF files in three.js. Takes a JSON list of {path, animation, time, scene} on standard
// input, and prints for each the corners of the triangles that are seen, in the world.
import { readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { MeshoptDecoder } from "meshoptimizer";
import { AnimationMixer, LoopOnce, Matrix4, Texture, Vector3 } from "three";
import { GLTFLoader } from "three/examples/jsm/loaders/GLTFLoader.js";

function load(path) {
  const loader = new GLTFLoader().setMeshoptDecoder(MeshoptDecoder);
  // Node has no images, and cannot fetch files.
  loader.register((parser) => {
    const own = parser.loadBuffer.bind(parser);
    parser.loadBuffer = async (index) => {
      const { uri } = parser.json.buffers[index];
      if (uri === undefined) return own(index);
      const bytes = uri.startsWith("data:")
        ? Buffer.from(uri.split(",")[1], "base64")
        : readFileSync(resolve(dirname(path), decodeURIComponent(uri)));
      return new Uint8Array(bytes).buffer;
    };
    return { name: "node", loadTexture: async () => new Texture() };
  });
  return loader.parseAsync(new Uint8Array(readFileSync(path)).buffer, "");
}

function* cornersOf(mesh) {
  const { index, attributes } = mesh.geometry;
  for (let instance = 0; instance < (mesh.isInstancedMesh ? mesh.count : 1); instance++) {
    const world = new Matrix4();
    if (mesh.isInstancedMesh) mesh.getMatrixAt(instance, world);
    if (world.premultiply(mesh.matrixWorld).getMaxScaleOnAxis() === 0) continue;
    for (let corner = 0; corner < (index ?? attributes.position).count; corner++) {
      const vertex = index ? index.getX(corner) : corner;
      yield mesh.getVertexPosition(vertex, new Vector3()).applyMatrix4(world).toArray();
    }
  }
}

const results = [];
for (const { path, animation, time, scene } of JSON.parse(readFileSync(0, "utf8"))) {
  const file = await load(path);
  const root = scene === undefined ? file.scene : file.scenes[scene];
  if (animation !== undefined) {
    const mixer = new AnimationMixer(root);
    const action = mixer.clipAction(file.animations[animation]).setLoop(LoopOnce);
    action.clampWhenFinished = true;
    action.play();
    mixer.setTime(time);
  }
  root?.updateMatrixWorld(true);
  const meshes = [];
  root?.traverse((node) => node.isMesh && meshes.push(node));
  results.push(meshes.flatMap((mesh) => [...cornersOf(mesh)]));
}
console.log(JSON.stringify(results));
