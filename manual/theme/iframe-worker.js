// Browsers refuse to start a worker on a page that is opened from disk, and the search needs one. There, this runs the
// worker's script in a hidden frame. Zensical would otherwise load such a script from another host; the file's name
// tells it not to.
if (location.protocol === "file:") {
  window.Worker = class {
    constructor(url) {
      this.frame = Object.assign(document.createElement("iframe"), { hidden: true });
      document.body.append(this.frame);
      this.scope = this.frame.contentWindow;
      this.scope.postMessage = (message) => {
        const data = structuredClone(message);
        setTimeout(() => this.onmessage?.({ data }));
      };
      this.loaded = new Promise((onload) => {
        const script = Object.assign(this.scope.document.createElement("script"), { src: url, onload });
        this.scope.document.head.append(script);
      });
    }

    postMessage(message) {
      const data = this.scope.structuredClone(message); // The worker changes the query that it gets.
      this.loaded.then(() => this.scope.dispatchEvent(new this.scope.MessageEvent("message", { data })));
    }

    terminate() {
      this.frame.remove();
    }
  };
}
