// A web page cannot read another site's tab. The extension replaces this file with one that can.
export const reader = null;
