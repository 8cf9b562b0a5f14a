import type { FastifyHelmetOptions } from '@fastify/helmet';

export const SECURITY_HEADERS: FastifyHelmetOptions = {
  // Helmet's default policy upgrades every request to HTTPS, which would blank the page on a plain LAN.
  contentSecurityPolicy: {
    useDefaults: false,
    directives: {
      defaultSrc: ["'self'"],
      styleSrc: ["'self'", "'unsafe-inline'"],
      imgSrc: ["'self'", 'data:', 'blob:'],
      mediaSrc: ["'self'", 'blob:'],
      workerSrc: ["'self'", 'blob:'],
      objectSrc: ["'none'"],
      baseUri: ["'none'"],
      formAction: ["'self'"],
      frameAncestors: ["'none'"],
    },
  },
  frameguard: { action: 'deny' },
  // Under no-referrer a browser posts the sign-in form with "Origin: null", which is refused.
  referrerPolicy: { policy: 'same-origin' },
  // TLS ends at a proxy, and the policy for its whole domain is the proxy's to set.
  strictTransportSecurity: false,
  // Browsers ignore these two over plain HTTP, and fill the console with warnings.
  crossOriginOpenerPolicy: false,
  originAgentCluster: false,
};
