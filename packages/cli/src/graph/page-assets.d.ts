// bundle.mjs makes this module from the files in page/.

/** The page's JavaScript. */
export declare const script: string;
/** The page's CSS. */
export declare const style: string;
