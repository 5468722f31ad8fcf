export const IS_FULL = process.env.SOAK === 'full';

export const SIZES = IS_FULL
  ? { kills: 200, sessions: 100_000, browsers: 200, videos: 100, takeOvers: 100 }
  : { kills: 4, sessions: 1_500, browsers: 8, videos: 5, takeOvers: 4 };
