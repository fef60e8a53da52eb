// An explorer's stored views, which were drawn when the site was built.
"use strict";

Book.Pictures = class {
  #loading = new Map();

  /** `views` runs through the stops of each control in turn; `sizes` counts those stops. */
  constructor(views, sizes) {
    Object.assign(this, { views, sizes });
  }

  viewAt(stops) {
    return this.views[stops.reduce((index, stop, k) => index * this.sizes[k] + stop, 0)];
  }

  /** Resolves, once the picture can be shown without a flicker, to whether it came. */
  load({ src }) {
    if (!this.#loading.has(src)) {
      const picture = Object.assign(new Image(), { src });
      const decoded = picture.decode().then(
        () => true,
        () => void this.#loading.delete(src), // Forgotten, so that the next move tries again.
      );
      this.#loading.set(src, decoded);
    }
    return this.#loading.get(src);
  }

  loadAround(stops) {
    for (const step of [1, -1, 2, -2]) {
      stops.forEach((stop, k) => {
        if (stop + step < 0 || stop + step >= this.sizes[k]) return;
        this.load(this.viewAt(stops.map((other, j) => (j === k ? stop + step : other))));
      });
    }
  }
};
