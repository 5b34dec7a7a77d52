// The manifest and the arrays that src/html writes into the page.

import { IDENTITY_MATRIX } from "./vector.js";
/** @import { Vector } from "./vector.js" */

/**
 * @typedef {[kind: string, firstPiece: number, bytes: number, hash?: string]} Stored
 * @typedef {number | "corners"} Domain
 * @typedef {[starts: Uint32Array, items: Uint32Array]} Lists
 * @typedef {{middle: Vector, reach: number}} Cube It reaches so far from its middle along each axis.
 * @typedef {{middle: Vector, fourth: number, depth: number, oblique: Vector[]}} Projection
 *
 * @typedef {object} Column
 * @property {string} name
 * @property {Domain} domain
 * @property {number} width
 * @property {ArrayLike<number>} values
 * @property {string[] | null} texts What the values stand for, if they are labels.
 *
 * @typedef {object} Part One appearance of an object.
 * @property {string} name
 * @property {string[]} parents
 * @property {number} space
 * @property {Float32Array} positions From -1 to 1 across the cube.
 * @property {Cube} cube Its frame's.
 * @property {Float64Array} coordinates Empty if the positions give them well enough.
 * @property {Uint32Array} points
 * @property {Uint32Array} edges
 * @property {Uint32Array} lines
 * @property {Lists} faces
 * @property {Uint32Array} faceEdges
 * @property {Lists} triangles For each face, three corners for each of its triangles.
 * @property {Int8Array} normals Four bytes for each corner.
 * @property {Lists[]} solids
 * @property {(Float32Array | Float64Array)[]} measures From dimension 1 up.
 * @property {Column[]} columns
 *
 * @typedef {{image: Stored, set: number, transform: number[], wrap: string[]}} TextureMap
 *
 * @typedef {object} Material
 * @property {string} name
 * @property {number[]} color
 * @property {number} metallic
 * @property {number} roughness
 * @property {number[]} emissive
 * @property {number} cutoff
 * @property {boolean} blends
 * @property {(TextureMap | null)[]} maps Base colour, emission, and metalness with roughness.
 *
 * @typedef {object} Frame
 * @property {number} time
 * @property {Vector} middle
 * @property {number} reach
 * @property {Vector | null} half Half the sides of its box, in reaches, unless it is empty.
 * @property {number} radius Of the ball about the middle that holds it, in reaches.
 * @property {Vector[]} stretch The columns of the map that exaggerates heights.
 * @property {Vector[]} unstretch
 * @property {Projection | null} projection From more than three dimensions.
 * @property {Part[]} parts In the manifest, with a `Stored` in place of each array.
 * @property {Material[]} materials
 * @property {Record<string, unknown>} report
 * @property {[string, number | null][]} figures Its row of the run's series.
 *
 * @typedef {object} Scale With neither a ramp nor categories, it only tells values apart.
 * @property {string} name
 * @property {{range: number[], diverging: number[]} | null} ramp The second is for that map.
 * @property {[string, number][] | null} categories Each text with its colour.
 *
 * @typedef {Record<"clay" | "wash" | "pen" | "accent" | "missing" | "ink", number>} Inks
 *
 * @typedef {object} Manifest
 * @property {Frame[]} frames
 * @property {boolean} empty No frame has anything in it.
 * @property {Vector} middle
 * @property {number} reach
 * @property {Vector[]} axes The camera's right, up and back.
 * @property {Vector} up
 * @property {number[][]} extent The corners of what the camera sees, with y down.
 * @property {boolean} flat
 * @property {boolean} orthographic
 * @property {boolean} edges
 * @property {number} opacity
 * @property {string | null} colorBy
 * @property {string[] | null} axisTitles If the model asks for axes.
 * @property {Scale[]} scales
 * @property {Inks & {ramps: [string, number[]][], distinct: number[]}} palette
 */

/**
 * The manifest of no model.
 * @type {Manifest}
 */
export const BLANK = {
  frames: [],
  empty: true,
  middle: [0, 0, 0],
  reach: 1,
  axes: IDENTITY_MATRIX,
  up: [0, 1, 0],
  extent: [
    [-1, -1],
    [1, 1],
  ],
  flat: false,
  orthographic: false,
  edges: false,
  opacity: 1,
  colorBy: null,
  axisTitles: null,
  scales: [],
  palette: { ramps: [], distinct: [], clay: 0, wash: 0, pen: 0, accent: 0, missing: 0, ink: 0 },
};

/** @type {Frame} */
export const BLANK_FRAME = {
  time: 0,
  middle: [0, 0, 0],
  reach: 1,
  half: null,
  radius: 0,
  stretch: IDENTITY_MATRIX,
  unstretch: IDENTITY_MATRIX,
  projection: null,
  parts: [],
  materials: [],
  report: {},
  figures: [],
};

/** That of the model on the screen. The viewer changes it together with the frame. */
export const manifest = { ...BLANK };
