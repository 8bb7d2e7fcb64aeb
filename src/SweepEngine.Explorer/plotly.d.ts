/** As much of plotly.js as the page calls. */
declare const Plotly: { react(element: HTMLElement, traces: object[], layout: object, config: object): Promise<void> };
