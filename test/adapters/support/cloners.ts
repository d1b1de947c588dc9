import { instanceToInstance } from 'class-transformer';
import lodash from 'lodash';
import NodeCache from 'node-cache';

/** Deep clones that keep an object's class, each in a way of its own. */
export const CLONERS = {
  lodash: (value) => lodash.cloneDeep(value),
  'class-transformer': (value) => instanceToInstance(value),
  'node-cache'(value) {
    const cache = new NodeCache({ checkperiod: 0 });
    cache.set('key', value);
    return cache.get('key');
  },
};
