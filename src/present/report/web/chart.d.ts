// Chart.js is loaded as a plain script, and Debian ships it without types.
declare const Chart: any;
