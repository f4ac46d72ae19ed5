import { clamp } from './numbers.js';

export const ARROWS: Record<string, [right: number, up: number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};
const ZOOM_KEYS: Record<string, number> = { '+': 1.2, '=': 1.2, '-': 1 / 1.2 };

/** How far the eye is from the middle of the scene, which fits in a sphere of radius 1. */
export const EYE = 3.5;
/** The scale, in sides of the canvas, at which that sphere just fits in perspective. */
export const FIT = 0.47;

/** A camera that circles the origin, with z up. It follows drags, pinches, the wheel and keys. */
export class Orbit {
  isEnabled = true;
  zoom = 1;
  /** Right and up, in the scene's units. */
  pan = [0, 0];
  #yaw = 0;
  #pitch = 0;
  #home = { yaw: 0, pitch: 0, lift: 0 };
  readonly #canvas: HTMLCanvasElement;
  readonly #onChange: () => void;
  readonly #pointers = new Map<number, PointerEvent>();

  constructor(canvas: HTMLCanvasElement, resetButton: HTMLElement, onChange: () => void) {
    this.#canvas = canvas;
    this.#onChange = onChange;
    canvas.addEventListener('pointerdown', (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.#pointers.set(event.pointerId, event);
    });
    canvas.addEventListener('lostpointercapture', ({ pointerId }) => this.#pointers.delete(pointerId));
    canvas.addEventListener('pointermove', (event) => this.isEnabled && this.#onMove(event));
    canvas.addEventListener('keydown', (event) => this.isEnabled && this.#onKey(event));
    const onWheel = (event: WheelEvent): void => {
      if (!this.isEnabled) return;
      event.preventDefault();
      this.#zoomBy(Math.exp(-clamp(event.deltaY, -100, 100) / 500));
    };
    canvas.addEventListener('wheel', onWheel, { passive: false });
    resetButton.onclick = () => this.#reset();
  }

  /** Goes to this view, and returns to it on each reset. */
  startAt(yaw: number, pitch: number, lift = 0): void {
    this.#home = { yaw, pitch, lift };
    this.#reset();
  }

  /** Unit vectors: to the right, up, and toward the eye. */
  get axes(): number[][] {
    const [sin, cos] = [Math.sin(this.#yaw), Math.cos(this.#yaw)];
    const [rise, run] = [Math.sin(this.#pitch), Math.cos(this.#pitch)];
    return [
      [cos, sin, 0],
      [-sin * rise, cos * rise, run],
      [sin * run, -cos * run, rise],
    ];
  }

  #reset(): void {
    const { yaw, pitch, lift } = this.#home;
    [this.#yaw, this.#pitch, this.zoom, this.pan] = [yaw, pitch, 1, [0, lift]];
    this.#onChange();
  }

  #zoomBy(factor: number): void {
    this.zoom = clamp(this.zoom * factor, 0.4, 40);
    this.#onChange();
  }

  /** `right` and `up` are in CSS pixels. */
  #drag(right: number, up: number, isPan: boolean): void {
    if (isPan) {
      const unit = 2 / (this.zoom * Math.min(this.#canvas.clientWidth, this.#canvas.clientHeight));
      this.pan = [this.pan[0] + unit * right, this.pan[1] + unit * up];
    } else {
      this.#yaw -= right / 180;
      this.#pitch = clamp(this.#pitch - up / 180, -Math.PI / 2, Math.PI / 2);
    }
    this.#onChange();
  }

  #onMove(event: PointerEvent): void {
    const last = this.#pointers.get(event.pointerId);
    if (!last) return;
    this.#pointers.set(event.pointerId, event);
    const other = [...this.#pointers.values()].find((pointer) => pointer !== event);
    if (other) {
      const gapTo = ({ x, y }: PointerEvent): number => Math.hypot(x - other.x, y - other.y) + 1;
      this.#zoomBy(gapTo(event) / gapTo(last));
    }
    const { size } = this.#pointers;
    this.#drag((event.x - last.x) / size, (last.y - event.y) / size, event.shiftKey || size > 1);
  }

  #onKey(event: KeyboardEvent): void {
    const { key } = event;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in ARROWS) this.#drag(24 * ARROWS[key][0], 24 * ARROWS[key][1], event.shiftKey);
    else if (key in ZOOM_KEYS) this.#zoomBy(ZOOM_KEYS[key]);
    else if (key === 'Home') this.#reset();
    else return;
    event.preventDefault();
  }
}
